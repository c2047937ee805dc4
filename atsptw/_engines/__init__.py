"""The engines, which find orders and prove bounds on a network.

They meet only in `search`. `methods` says which of them run, `portfolio` how they share the time,
and `threads` who goes next. They import `_network` and `_model`.
"""
