"""The command line. Standard output carries the JSON and nothing else."""
