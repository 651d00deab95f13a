"""What the services agree on: elements, messages and the parameter catalogue."""
