"""Bounds and orders for jobs that come in families, with changeovers only between families."""
