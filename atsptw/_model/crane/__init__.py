"""A stacker crane's plan: racks, stations and moves instead of a setup matrix."""
