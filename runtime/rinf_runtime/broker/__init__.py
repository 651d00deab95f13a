"""Kafka itself: how to reach it, and who may use which topic."""
