"""The parts of programs that several share, or that are a job of their own."""
