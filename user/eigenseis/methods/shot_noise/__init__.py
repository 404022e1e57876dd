"""The default of sfftx, and sfsvdfd steer=y: the noise of a shot.

`chain` takes out hum, the air wave, ground roll and guided waves in turn. `velocity` finds the
signal's velocity, which they all rest on.
"""
