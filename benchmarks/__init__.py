"""Measurements on the public instances. See docs/benchmarks.md."""
