"""One file to a command.

Each module here is found by its name, and has a `command`: a function whose docstring is its help, or a
`typer.Typer` of subcommands. Every module is imported for `--help`, so it imports anything heavy inside the
function. To refuse an input, raise `networks.errors.InputError`. Flags that commands share are in
`tailrace.console.flags`.
"""
