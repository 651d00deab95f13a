"""The message log: SQLite when embedded, Kafka when distributed."""
