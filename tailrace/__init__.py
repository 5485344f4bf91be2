"""Plan a power system with cascaded hydro, and see what each modelling shortcut costs."""
