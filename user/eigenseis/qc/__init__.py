"""Judging a run: the measures, the stacks, the pictures and the report."""
