from ..common import run_main
from .driver import main

run_main(main)
