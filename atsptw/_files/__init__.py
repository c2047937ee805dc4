"""Files in and out: `reading`, `writing`, and the formats, tables and plots behind them.

It may import all but `_cli` and `_study`, and loads numba and the extras only where it needs them.
"""
