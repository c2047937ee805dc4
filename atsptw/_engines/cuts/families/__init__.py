"""A file for each family of inequalities, each with `separate(network, point, writer)`."""
