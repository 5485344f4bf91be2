"""What a solve found: the `Result`, and how it is read from a solution and checked."""
