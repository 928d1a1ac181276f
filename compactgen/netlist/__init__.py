"""SPICE decks: read, walked instance by instance, and written back with changes."""
