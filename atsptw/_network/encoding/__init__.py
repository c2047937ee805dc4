"""From an Instance to a Network, and from the network's numbers back to the user's."""
