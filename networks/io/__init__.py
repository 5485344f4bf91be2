"""Cases and plans, from files as people save them and back to files."""
