"""Dagster's own folder under the output, shared by `jinko run` and `jinko ui`."""

from pathlib import Path

_INSTANCE = """\
telemetry:
  enabled: false
nux:
  enabled: false
compute_logs:
  module: dagster._core.storage.noop_compute_log_manager
  class: NoOpComputeLogManager
concurrency:
  runs:
    max_concurrent_runs: 2
"""


def dagster_home(state: Path) -> Path:
    """Made if need be. A dagster.yaml that the user has changed is kept."""
    home = state / "dagster"
    home.mkdir(parents=True, exist_ok=True)
    if not (home / "dagster.yaml").exists():
        (home / "dagster.new").write_text(_INSTANCE)
        (home / "dagster.new").replace(home / "dagster.yaml")
    return home
