#!/usr/bin/env python3
"""Fault attribute: the magnitude of a trace's eigenimages (Martins, Porsani and Silva)."""

import sys

from eigenseis.programs import main

sys.exit(main("eigmag"))
