#!/usr/bin/env python3
"""Lp deconvolution of mixed-phase wavelets (Lima and Porsani 2015)."""

import sys

from eigenseis.programs import main

sys.exit(main("lpdecon"))
