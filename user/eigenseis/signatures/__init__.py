"""Typed stubs of the seven functions, for editors. `make docs` writes them."""
