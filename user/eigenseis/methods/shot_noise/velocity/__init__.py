"""The signal's velocity: that of the slowest reflections and refractions. It sets what is "slow".

Each shot gives two kinds of evidence, for every velocity of one grid:

    arrivals    the mean rise in power along the ray t = r / v, in each octave
    hyperbolas  how well near, middle and far traces agree along t^2 = t0^2 + r^2 / v^2

The ground changes slowly, so `choice` averages that evidence over the neighbouring shots that
resemble this one. It then reads the fastest arrival and the slowest hyperbola that stand clear of
chance. With only a few shots, `slopes` checks the result. Velocities are in distance a sample.
"""
