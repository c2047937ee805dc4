"""The assignment relaxation: each node gets a successor, and subtours are allowed."""
