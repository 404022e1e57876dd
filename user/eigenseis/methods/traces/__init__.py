"""What several methods ask of a trace: its first break, its period, and whether it is sound."""
