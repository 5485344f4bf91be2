"""The measured tables of docs/equivalents.md."""
