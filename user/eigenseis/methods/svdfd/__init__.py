"""sfsvdfd: `paper` is Lima and Porsani (2015), and `steered` the data-driven form."""
