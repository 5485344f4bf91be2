"""One run of each kind, from its inputs to its results, for Python and the commands alike."""
