"""`python -m atsptw` is the command line."""

from atsptw._cli.app import main

main()
