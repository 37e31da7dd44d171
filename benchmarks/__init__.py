"""Measurements of speed and memory. README.md lists the commands."""

import os

os.environ.setdefault("SDFRONTIER_ALWAYS_COMPILE", "1")  # No measurement is of interpreted kernels.
