"""The command line. Standard output carries the answer and nothing else.

It may import every other package, and none imports it.
"""
