"""The network as the map draws it, and its thematic views."""
