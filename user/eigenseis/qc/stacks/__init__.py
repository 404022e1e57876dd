"""The brute stacks of a line, and the verdict that they give."""
