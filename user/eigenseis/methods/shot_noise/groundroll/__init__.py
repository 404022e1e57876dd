"""Ground roll found and taken out with no mute given; sfftx and sfsvdfd share this.

The model. In each cell of the shot's Gabor transform, the data are d = s + g. Across the traces,
each part is a first-order autoregressive (AR(1)) process: the next trace is this one with a phase
shift, plus something new.

    s[x + 1] = rho exp(-i w p) s[x] + new     p is a slope that offset and time allow a reflection
    g[x + 1] = a g[x] + new                   a is free, so g may be aliased or scattered

The estimator is the mean of g given d, which is the Wiener filter of this model. Left to itself, g
would also take any reflection that one slope fails to explain. So its power is held to what there
is evidence for: waves slower than a reflection can be, and scatter that is incoherent.

Hum and the air wave have gone before, and the signal's velocity is known; see `shot_noise`. The
stages, in order:

    shot         the cells, with `spread`: each trace's distance from the source
    reflections  their slopes, and how much of each cell is slow or incoherent
    detection    along each ray from the source, the evidence for ground roll, and its cone
    band         how much of each cell it may hold, and its highest frequency
    separation   the powers by expectation-maximisation, and g
    confirmation that the input shows each event that is kept
    sparing      the first breaks, which stay as they were

Times are in samples and frequencies in radians a sample. A constant marked "tuned" was set by a
search on models and field records together; `benchmarks/constants.py` shows how much it matters.
"""
