"""Questions about an instance other than its best sequence: `analyze` and `bound`.

It may import all but `_cli` and `_files`.
"""
