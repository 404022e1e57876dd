"""Bytes and text: each format as a stream of traces, or as a table. It knows no method."""
