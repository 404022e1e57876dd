#!/usr/bin/env python3
"""Space-lagged SSA: random noise out of gathers, stacks and cubes (Tiwari et al. 2014)."""

import sys

from eigenseis.programs import main

sys.exit(main("slssa"))
