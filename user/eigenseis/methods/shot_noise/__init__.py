"""The default of sfftx, and sfsvdfd steer=y: hum, the air wave and ground roll out of a shot.

`chain` runs the stages in turn.
"""
