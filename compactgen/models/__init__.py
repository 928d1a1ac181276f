"""Physics, one module a family, and the card that gives a family its values."""
