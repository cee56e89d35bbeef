import os
import shutil
from pathlib import Path

import pytest
from hypothesis import settings
from playwright.sync_api import sync_playwright

from pipelines.histories import load
from tests import synthetic
from tests.running import EXAMPLE, Finished, jinko

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=40)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def shared():
    """The folder of real published files, which is not part of the repository."""
    default = Path(__file__).parents[2] / "shared" / "data"
    folder = Path(os.environ.get("JINKO_TEST_DATA", default))
    if not folder.is_dir():
        (pytest.fail if os.environ.get("CI") else pytest.skip)(f"no published files in {folder}")
    return folder


@pytest.fixture(scope="session")
def japan(shared):
    """Japan's history from the official files."""
    return load(shared / "japan")


@pytest.fixture(scope="session")
def bundled_run(tmp_path_factory):
    """A default run, but with the example's scenarios. Tests only read it."""
    out = tmp_path_factory.mktemp("bundled")
    return Finished(out, jinko("run", "--out", out, "--config", EXAMPLE))


@pytest.fixture(scope="session")
def japan_run(shared, tmp_path_factory):
    """A run on the official files. Tests only read it."""
    out = tmp_path_factory.mktemp("japan")
    return Finished(out, jinko("run", "--data", shared / "japan", "--out", out))


@pytest.fixture(scope="session")
def small_run(tmp_path_factory):
    """A quick run on a short made-up history, with its files in `../data`."""
    root = tmp_path_factory.mktemp("small")
    synthetic.write_country(root / "data", synthetic.simulate([1.7] * 16, first=1998))
    return Finished(root / "out", jinko("run", "--data", root / "data", "--out", root / "out"))


@pytest.fixture
def project(small_run, tmp_path):
    """A copy of `small_run` to change: a folder that holds `data` and `out`."""
    return shutil.copytree(small_run.out.parent, tmp_path / "it's a [project]")


@pytest.fixture(scope="module")
def browser():
    chromium = shutil.which("chromium") or shutil.which("chromium-browser")
    if not chromium:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("chromium is not installed")
    quiet = "background-networking", "component-update", "sync", "quic"
    with sync_playwright() as playwright:
        flags = [f"--disable-{feature}" for feature in quiet]
        flags.append("--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1")
        yield playwright.chromium.launch(executable_path=chromium, args=flags)
