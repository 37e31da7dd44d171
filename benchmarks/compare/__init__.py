"""sdfrontier beside Bensolve and inner: `python -m benchmarks.compare --help`."""
