"""An assignment that keeps a coarse clock, for days too long and too wide for labelling."""
