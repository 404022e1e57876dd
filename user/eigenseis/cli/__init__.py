"""The command line: arguments, signals and messages."""
