"""The `jinko` command."""

import argparse
import os
import sys
from collections.abc import Sequence

from pipelines.commands import fetch, read
from raw_data.errors import InputError

COMMANDS = {"read": read, "fetch": fetch}


def main(argv: Sequence[str] | None = None) -> int:
    """Run one subcommand and return the exit status."""
    parser = argparse.ArgumentParser(
        prog="jinko", description="Population projections from Japan's vital statistics."
    )
    subparsers = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    for name, command in COMMANDS.items():
        summary = (command.__doc__ or "").partition("\n")[0]
        command.add_arguments(subparsers.add_parser(name, help=summary, description=summary))
    args = parser.parse_args(argv)
    try:
        return int(COMMANDS[args.command].main(args))
    except InputError as error:
        print(f"jinko: {error}", file=sys.stderr)
        return 1
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    except KeyboardInterrupt:
        return 130
