"""Pictures, one kind to a file."""
