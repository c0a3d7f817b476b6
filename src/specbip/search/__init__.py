"""Searches that improve an answer, and how their work is planned."""
