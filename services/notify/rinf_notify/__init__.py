"""Notify: subscriptions, inbox, webhooks and mail."""
