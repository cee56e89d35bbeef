"""Download the official files into the data folder."""

import argparse
from pathlib import Path


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--data", type=Path, default=Path("data"), metavar="DIR")


def main(args: argparse.Namespace) -> int:
    from raw_data.errors import InputError

    raise InputError(str(args.data), "", "this version cannot download; save the files by hand")
