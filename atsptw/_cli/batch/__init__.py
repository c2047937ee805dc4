"""`atsptw batch`: `entries` are read, `flow` hands them to workers, and `answers` come back."""
