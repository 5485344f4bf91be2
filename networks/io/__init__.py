"""Read and write cases and plans, in the formats that users save."""
