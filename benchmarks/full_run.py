"""Time and memory of whole runs: python -m benchmarks.full_run FOLDER [--regions 12 24 48]

FOLDER holds the official files for Japan. The prefectures are synthetic: sampled from its rates.
"""

import argparse
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import psutil

from pipelines.histories import load
from tests import synthetic

EXAMPLE = Path(__file__).parents[1] / "examples" / "scenarios.toml"


def measure(label: str, *options: object) -> None:
    """Memory is the peak sum over the run's processes of their resident sizes."""
    command = [str(Path(sys.executable).with_name("jinko")), "run", *map(str, options)]
    started, peak = time.perf_counter(), 0
    with tempfile.TemporaryFile("w+") as log:
        run = psutil.Popen(command, stdout=log, stderr=subprocess.STDOUT)
        while run.poll() is None:
            try:
                peak = max(peak, sum(p.memory_info().rss for p in (run, *run.children(True))))
            except psutil.NoSuchProcess:
                continue
            time.sleep(0.1)
        log.seek(0)
        if run.returncode:
            sys.exit(log.read())
    print(f"{label:<46}{time.perf_counter() - started:7.1f} s{peak / 1e9:7.2f} GB", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--regions", type=int, nargs="*", default=[])
    args = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        work = Path(scratch)
        japan = "--data", args.folder, "--out", work / "japan"
        measure("bundled figures", "--out", work / "bundled")
        measure("Japan", *japan)
        measure("again, nothing changed", *japan)
        (work / "one.toml").write_text('[[scenarios]]\nname = "high"\ntfr = 1.6\n')
        measure("one scenario added", *japan, "--config", work / "one.toml")
        measure("the example's five scenarios", *japan, "--config", EXAMPLE)
        for paths in (2_500, 5_000, 10_000):
            measure(f"{paths:,} paths, fits reused", *japan, "--paths", paths)
        for count in args.regions:
            data = shutil.copytree(args.folder, work / f"data{count}")
            sizes = synthetic.all_prefectures()
            synthetic.write_prefectures(data, load(args.folder), sizes)
            for region in list(sizes)[count - 1 :]:
                shutil.rmtree(data / region)
            measure(
                f"{count} regions, all but Japan synthetic",
                "--data",
                data,
                "--out",
                work / str(count),
            )


if __name__ == "__main__":
    main()
