"""Ways to solve a case's model: building its programs, choosing a method, and solving it as one LP."""
