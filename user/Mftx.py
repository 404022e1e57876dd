#!/usr/bin/env python3
"""Ground roll out by muting single-frequency sections (Radad 2018)."""

import sys

from eigenseis.programs import main

sys.exit(main("ftx"))
