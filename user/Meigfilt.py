#!/usr/bin/env python3
"""Each trace from the first eigenimages of its neighbours (Martins, Porsani and Silva)."""

import sys

from eigenseis.programs import main

sys.exit(main("eigfilt"))
