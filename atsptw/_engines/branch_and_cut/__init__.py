"""Branch-and-cut on arc variables alone: python-mip solves the LPs, and the tree is ours."""
