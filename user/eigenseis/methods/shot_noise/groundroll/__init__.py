"""Ground roll found and taken out with no mute given; sfftx and sfsvdfd share this.

The model. In each cell of a receiver line's Gabor transform, the data are d = s + g. Once the
reflections s are flattened, each part is a first-order autoregressive (AR(1)) process across the
traces:

    s[x + 1] = r s[x] + new     r is real, and nearly 1
    g[x + 1] = a g[x] + new     a is free, so g may be aliased or scattered

The estimator is the mean of g given d, which is the Wiener filter of this model. Left to itself, g
would take any reflection that one slope fails to explain, and s would take the flat part of the
ground roll. So g is held to what is slow, and s is doubted unless it is a peak among the slopes.

    cells       the flattened cells, with `moveout`; and the one measure of "slow"
    evidence    what each shot shows, and what the line decides from that
    separation  the powers by expectation-maximisation, and g
    doubt       the one measure of "reflection", and what is left where it is low

Frequencies are in radians a sample.
"""
