"""The search behind `best`: ruin and recreate under annealing, in compiled kernels.

It chooses which visits go on which battery, in which order and from which hover point.
docs/search.md describes the method. Importing `search` loads Numba, which is slow.
"""
