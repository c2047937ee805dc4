"""A crane whose orders keep arriving: the live plan, and the replay of a shift."""
