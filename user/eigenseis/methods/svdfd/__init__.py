"""sfsvdfd: the paper's form, and the steered modes that are subtracted within `shot_noise`."""
