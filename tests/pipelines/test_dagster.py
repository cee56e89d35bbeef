"""The definitions, and the real UI and daemon."""

import re
import socket
import subprocess
import time
from contextlib import contextmanager
from datetime import UTC, datetime

import dagster as dg
import pytest
import requests

from pipelines.orchestration.job import definitions
from pipelines.settings import parse
from tests.running import command, jinko, query, report_matches, value
from warehouse.history import KEPT
from warehouse.schemas import TABLES


def test_every_table_is_a_described_asset_with_a_blocking_check():
    defs = definitions(parse({}))
    dg.Definitions.validate_loadable(defs)
    graph = defs.resolve_asset_graph()
    for table in TABLES.keys() - {*KEPT, "warehouse_format", "notices"}:
        asset = graph.get(dg.AssetKey(table))
        assert asset.description
        assert dg.AssetKey("warehouse") in asset.child_keys
        assert graph.get_check_spec(dg.AssetCheckKey(asset.key, "schema")).blocking


def test_the_schedule_is_monthly_in_tokyo():
    schedule = definitions(parse({})).resolve_schedule_def("monthly")
    assert (schedule.cron_schedule, schedule.execution_timezone) == ("0 3 1 * *", "Asia/Tokyo")
    context = dg.build_schedule_context(scheduled_execution_time=datetime(2030, 1, 1, tzinfo=UTC))
    assert len(schedule.evaluate_tick(context).run_requests) == 1


def test_the_launchpad_is_typed_and_takes_scenarios(project):
    job = definitions(
        parse({"data": str(project / "data"), "out": str(project / "out")})
    ).resolve_job_def("jinko")

    def config(**settings):
        return {"resources": {"settings": {"config": settings}}}

    with pytest.raises(dg.DagsterInvalidConfigError, match="tfr"):
        dg.validate_run_config(job, config(scenarios=[{"name": "a", "tfr": "high"}]))
    result = job.execute_in_process(config(scenarios=[{"name": "a", "wait_changes": {"2": -1}}]))
    assert query(project / "out", "SELECT scenario FROM scenarios") == [("baseline",), ("a",)]
    shown = {
        e.asset_key.path[0]: e.materialization.metadata
        for e in result.get_asset_materialization_events()
    }
    assert shown["fits"]["dagster/row_count"].value == value(
        project / "out", "SELECT count(*) FROM fits"
    )
    assert shown["fits"]["picture"].value.startswith("![")
    assert all(check.passed for check in result.get_asset_check_evaluations())


def test_the_ui_refuses_a_folder_where_telemetry_could_not_be_turned_off(tmp_path):
    assert "[ in it" in jinko("ui", "--out", tmp_path / "a[1]", fails=True).stderr


@pytest.fixture
def served(project):
    return project.rename(project.with_name("served"))


def wait_for(condition, seconds=180):
    deadline = time.monotonic() + seconds
    while not (found := condition()):
        assert time.monotonic() < deadline, "timed out"
        time.sleep(1)
    return found


def statuses(address):
    """Of the runs, the latest first; None until the server answers."""
    ask = {"query": "{ runsOrError { ... on Runs { results { status } } } }"}
    try:
        reply = requests.post(f"{address}/graphql", json=ask, timeout=30, proxies={"http": ""})
    except requests.ConnectionError:
        return None
    return [run["status"] for run in reply.json()["data"]["runsOrError"]["results"]]


def finished(address, count):
    found = statuses(address) or []
    assert "FAILURE" not in found
    return found == ["SUCCESS"] * count


@contextmanager
def ui(project):
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    options = "--data", project / "data", "--out", project / "out", "--port", port
    with subprocess.Popen(command("ui", *options)) as server:
        try:
            address = f"http://127.0.0.1:{port}"
            # The command's run, and the one that the sensor starts on first seeing the folder.
            wait_for(lambda: finished(address, 2))
            yield address
        finally:
            server.terminate()


def test_a_dropped_file_leads_to_a_new_warehouse(served):
    with ui(served) as address:
        (served / "data" / "population.csv").write_text(
            "measure,region,sex,year,age,birth_order,basis,value\n"
            "births,SE,total,1990,all,all,,123938\n"
        )
        wait_for(lambda: finished(address, 3))
    assert query(served / "out", "FROM source_changes") == [("population.csv", "added")]
    assert report_matches(served / "out")


def test_materialising_from_the_browser(served, browser):
    page = browser.new_page(viewport={"width": 1500, "height": 900})
    page.set_default_timeout(90_000)
    with ui(served) as address:
        downstream = "assets/fit_parameters?view=lineage&lineageScope=downstream&lineageDepth=5"
        for count, view in enumerate(("asset-groups", downstream), start=3):
            (served / "out" / "report.html").unlink()
            page.goto(f"{address}/{view}")
            page.get_by_role("button", name=re.compile("Materialize all")).click()
            wait_for(lambda count=count: finished(address, count))
            assert report_matches(served / "out")
        page.goto(f"{address}/assets/fits?view=events")
        page.get_by_text("[Show Markdown]").click()
        page.locator("img[alt^='Error of the delay mixture']").wait_for()
    page.close()
    with dg.DagsterInstance.from_config(str(served / "out" / ".jinko" / "dagster")) as instance:
        chosen = {key.path[0] for key in instance.get_runs(limit=1)[0].asset_selection}
    assert chosen >= {"fit_parameters", "projections", "report"}
    assert "observations" not in chosen
