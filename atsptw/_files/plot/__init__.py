"""Pictures of a result. `figure` puts the other files together, and only they import matplotlib."""
