"""Labelling: relaxed paths under Lagrangian prices bound an exact search.

`relaxation/` finds the paths, `ascent` the prices and `exact/` the orders. `proof` joins the three,
and `engine` gives them their turns.
"""
