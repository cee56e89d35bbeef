"""Options that several commands share."""

import argparse
from pathlib import Path


def add_folders(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--data", metavar="DIR", help="published files (default: bundled figures)")
    parser.add_argument("--out", metavar="DIR", help="where the results go (default: output)")
    parser.add_argument("--config", type=Path, metavar="FILE", help="settings and scenarios, TOML")
