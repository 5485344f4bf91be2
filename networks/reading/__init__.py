"""From files as people save them to a valid case: every table goes through these same steps."""
