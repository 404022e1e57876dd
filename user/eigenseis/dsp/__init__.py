"""Signal processing that the methods share: windows, smoothing, tiles, mutes, dips and statics."""
