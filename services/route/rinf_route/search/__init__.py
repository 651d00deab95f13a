"""Finding routes. Only `topology` and `graph` need numpy and scipy."""
