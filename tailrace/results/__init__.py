"""Results as JSON, as text and as folders, and back from folders."""
