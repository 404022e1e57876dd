"""Ground roll found and taken out with no mute given; sfftx and sfsvdfd share this.

The model. In each cell of the shot's Gabor transform, the data are d = s + g. Across the traces,
each part is a first-order Markov chain: the next trace is this one turned by a phase, plus
something new.

    s[x + 1] = rho exp(-i w p) s[x] + new     p lies in the corridor that offset and time allow
    g[x + 1] = a g[x] + new                   a is free, so g may be aliased or scattered

The power of s changes slowly along the spread. The power of g lies on rays from the source, well
behind the first breaks. The estimator is the mean of g given d, which is the Wiener filter of this
model. It parts the two by dip where the ground roll is well sampled, and by strength where not.

The stages, in order:

    spread       each trace's distance from the source, and the receiver lines
    front        the speed of the first breaks
    corridor     the reflections' step p from trace to trace, statics included
    shot         the cells, and what the reflections leave unexplained in them
    cone         whether there is ground roll, and on which rays and in which band
    separation   the powers by expectation-maximisation, and g

Times are in samples and frequencies in radians a sample. A constant marked "fitted" sits on the
plateau that `benchmarks/constants.py` shows for it.
"""
