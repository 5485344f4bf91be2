from typer import Typer

from tailrace.commands.import_.pypsa import pypsa
from tailrace.commands.import_.rivers import brazil, lule, se1, skellefte
from tailrace.commands.import_.rts import rts
from tailrace.commands.import_.series import series
from tailrace.commands.import_.wecc import wecc

command = Typer(
    help="Build a case or a series from public data, or from a PyPSA network.", no_args_is_help=True
)

for _source in (wecc, rts, skellefte, lule, se1, brazil, pypsa, series):
    command.command()(_source)
