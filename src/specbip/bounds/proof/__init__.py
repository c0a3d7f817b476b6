"""Proofs that a split or a group is the best, for `prove=True`."""
