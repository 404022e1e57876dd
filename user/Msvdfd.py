#!/usr/bin/env python3
"""Ground roll out by moving-window SVD in the frequency domain (Lima and Porsani 2015)."""

import sys

from eigenseis.programs import main

sys.exit(main("svdfd"))
