"""sflpdecon: `paper` is Lima and Porsani (2015), and `guard` the data-driven form."""
