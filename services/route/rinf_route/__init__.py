"""Route: the network graph, route compatibility and certificates."""
