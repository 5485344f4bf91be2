"""The measured tables of docs/validation/equivalents.md."""
