"""Print how a file is understood, as CSV."""

import argparse
import sys
from pathlib import Path


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", type=Path)


def main(args: argparse.Namespace) -> int:
    from raw_data.observations import COLUMNS
    from raw_data.reading import read_file

    sys.stdout.write(read_file(args.file).observations.select(COLUMNS).write_csv())
    return 0
