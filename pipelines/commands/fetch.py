"""Download the official files into the data folder."""

import argparse
from collections import Counter
from pathlib import Path


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--data", type=Path, default=Path("data"), metavar="DIR", help="where to (default: data)"
    )
    parser.add_argument(
        "--region",
        action="extend",
        nargs="+",
        default=[],
        metavar="R",
        help="the JMD's files for JP (the default), a prefecture (JP-13, Tokyo, 東京都) or all",
    )
    parser.add_argument(
        "--estat",
        action="extend",
        nargs="+",
        default=[],
        metavar="ID",
        help="e-Stat tables by id, with the key in ESTAT_APP_ID; without --region, only these",
    )


def main(args: argparse.Namespace) -> int:
    from raw_data.fetching import fetch

    regions = args.region or ([] if args.estat else ["JP"])
    results = fetch(args.data, regions, args.estat, progress=True)
    for result in results:
        print(f"{result.status:<9}  {args.data / result.file}")
    counts = Counter(result.status for result in results)
    print(", ".join(f"{count} {status}" for status, count in counts.items()) + ".")
    if regions:
        print("Name the Japanese Mortality Database when you publish its figures.")
    print(f"Next: jinko run --data {args.data}")
    return 0
