"""Sign-in: tokens, the local issuer and the directory of users."""
