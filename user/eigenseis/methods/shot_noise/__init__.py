"""The default of sfftx, and sfsvdfd steer=y: the noise of a shot.

The line makes every decision, and a shot is only solved. So `chain` makes three passes:

    1. `velocity`: the signal's velocity and the dominant period, from neighbouring shots
    2. `groundroll.evidence`: the cone, its band and the belief in flat events, from the same
    3. the shot loses its hum, air wave, ground roll and guided waves

Times are in samples unless a name or a comment gives another unit. A constant marked "tuned" was
set by a search on models and field records together.
"""
