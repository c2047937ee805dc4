"""Good orders, quickly and without proof. `engine` is its face to the other engines."""
