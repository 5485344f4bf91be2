"""What the commands share: their flags, their progress, and how they talk to a person or a script."""
