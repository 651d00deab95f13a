"""Webhooks and mail: the queue, the schedule of retries, and the two ways out."""
