"""Eigenproblems, embedding and linear systems."""
