"""Two-port networks: their files, de-embedding, and the small-signal equivalent circuit."""
