"""What the headers mean: gathers, grids, offsets and the kinds of trace."""
