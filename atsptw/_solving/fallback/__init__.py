"""The least late sequence, for when there is no schedule, or none yet."""
