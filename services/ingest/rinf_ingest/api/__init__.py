"""HTTP routes. Each module has `routes(service)`."""
