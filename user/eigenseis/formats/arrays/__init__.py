"""Arrays in memory, plain or labelled, as sources and as sinks."""
