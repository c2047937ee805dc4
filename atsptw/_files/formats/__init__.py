"""A file for each format that programs write: our JSON, and those of the benchmarks."""
