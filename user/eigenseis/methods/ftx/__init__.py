"""sfftx: the paper's single-frequency sections and mutes. Its default is in `shot_noise`."""
