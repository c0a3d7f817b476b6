"""How good an answer can be at best, and proofs that one is."""
