"""Builds the book: every figure, and book/index.html."""

SConscript("book/SConstruct")
