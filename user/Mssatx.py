#!/usr/bin/env python3
"""SSA frequency filter, trace by trace (Rekapalli et al. 2014)."""

import sys

from eigenseis.programs import main

sys.exit(main("ssatx"))
