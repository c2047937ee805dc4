"""What users state and get: instances, crane plans, options and results, and the checker.

It imports nothing else of ours, and neither numba nor the LP solver.
"""
