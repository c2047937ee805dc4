"""Separators: a fractional point in, violated rows out. They know no LP solver.

Every row holds for every feasible order of the network that it was separated on. `separators`
lists the families.
"""
