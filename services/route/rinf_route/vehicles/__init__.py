"""Vehicle files, and each undertaking's fleet."""
