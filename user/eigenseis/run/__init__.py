"""The one loop that reads, computes and writes for every program."""
