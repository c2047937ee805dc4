"""The exact search over sets of visited nodes, within a budget of labels."""
