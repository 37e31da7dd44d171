"""A solution in the output files of Bensolve 2.1. docs/bensolve.md lists them."""
