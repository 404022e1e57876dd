"""Ground roll."""
