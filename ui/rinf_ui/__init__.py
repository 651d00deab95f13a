"""The map application. It talks to the public HTTP API only."""
