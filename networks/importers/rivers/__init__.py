"""Real rivers from public data: Skellefte, Lule and the Brazilian system."""
