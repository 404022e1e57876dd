"""sfslssa: `paper` is Tiwari et al. (2014), and `denoise` the data-driven form."""
