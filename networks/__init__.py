"""What a system is: cases and plans, with their readers, writers, checks and importers."""
