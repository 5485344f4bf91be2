from ..benchmarks.driver import main
from ..common import run_main

run_main(main, "equivalents")
