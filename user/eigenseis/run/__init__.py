"""Parameters, manuals, and the read-compute-write loop that every program shares."""
