"""Cheapest paths that keep the clock, but may repeat a node once they have forgotten it."""
