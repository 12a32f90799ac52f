"""The options, shared by the commands, that say where a batch runs."""

import argparse


def add_executor_options(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("batches").add_mutually_exclusive_group()
    group.add_argument("--jobs", type=int, metavar="N", help="the number of local processes")
    group.add_argument("--dask", metavar="ADDRESS", help="use the Dask scheduler at this address")
