"""Drawing the network with pydeck."""
