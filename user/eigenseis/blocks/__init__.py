"""Cutting the input into gathers, pieces of a stack or tiles of a cube, and joining them."""
