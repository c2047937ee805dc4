"""From an instance to its checked result: limits, signals and progress, and why there is none.

It drives `_engines`, and knows no files. Importing `solve` and `many` loads no numba.
"""
