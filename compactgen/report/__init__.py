"""Results as HTML, JSON and plots."""
