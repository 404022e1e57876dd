"""RSF, SEG-Y, SU and arrays, each as a stream of traces. Knows no method."""
