import hashlib
import subprocess
import sys
import threading
from datetime import UTC, datetime

import pytest

from raw_data.errors import InputError
from raw_data.fetching import client, download_records, fetch
from raw_data.fetching.jmd import jmd_files
from raw_data.fetching.records import RECORD_FILE
from tests.raw_data.fetching.server import MODIFIED, TITLES, answer, go_offline, jmd_file

DEATHS = "jmd/JP/Deaths_1x1.txt"


def statuses(results):
    return {result.file: result.status for result in results}


def contents(folder):
    return {
        path.relative_to(folder).as_posix(): path.read_bytes()
        for path in folder.rglob("*")
        if path.is_file()
    }


def test_files_are_saved_with_their_address_date_and_hash(tmp_path, server):
    started = datetime.now(UTC).replace(microsecond=0)
    results = fetch(tmp_path, ["東京都", "JP", "13"])
    expected = {
        f"jmd/{code}/{item}.txt": jmd_file(number, item)
        for code, number in (("JP-13", "13"), ("JP", "00"))
        for item in TITLES
    }
    assert [(one.file, one.status) for one in results] == [(name, "new") for name in expected]
    saved = contents(tmp_path)
    del saved[RECORD_FILE]
    assert saved == expected
    record = download_records(tmp_path)[DEATHS]
    assert record.url == f"http://127.0.0.1:{server.server_port}/JMD/00/STATS/Deaths_1x1.txt"
    assert record.sha256 == hashlib.sha256(expected[DEATHS]).hexdigest()
    assert datetime.fromisoformat(record.fetched_at) >= started


def test_a_second_fetch_is_conditional_and_touches_nothing(tmp_path, server):
    fetch(tmp_path)
    before = (tmp_path / DEATHS).stat().st_mtime_ns
    assert set(statuses(fetch(tmp_path)).values()) == {"unchanged"}
    assert server.requests[-1][2]["If-Modified-Since"] == MODIFIED
    assert server.requests[-1][2]["If-None-Match"]
    server.script["Deaths_1x1.txt"] = [answer(200, jmd_file("00", "Deaths_1x1"))]
    assert statuses(fetch(tmp_path))[DEATHS] == "unchanged"
    assert (tmp_path / DEATHS).stat().st_mtime_ns == before


def test_a_new_edition_replaces_the_old(tmp_path, server):
    fetch(tmp_path)
    server.last_year = 2022
    assert statuses(fetch(tmp_path))[DEATHS] == "updated"
    assert (tmp_path / DEATHS).read_bytes() == jmd_file("00", "Deaths_1x1", 2022)


def test_files_that_were_spoilt_or_deleted_come_back(tmp_path):
    fetch(tmp_path)
    (tmp_path / DEATHS).write_text("spoilt")
    (tmp_path / "jmd/JP/Births.txt").unlink()
    results = statuses(fetch(tmp_path))
    assert (results[DEATHS], results["jmd/JP/Births.txt"]) == ("updated", "new")


@pytest.mark.parametrize(
    ("reply", "cause"),
    [
        (answer(200, b"<html><title>Maintenance</title></html>"), "Maintenance"),
        (answer(200, b""), "empty"),
        (answer(200, jmd_file("00", "Deaths_1x1", 2023)[:-30]), "cut short"),
        (answer(200, jmd_file("00", "Deaths_1x1", 2020)), "ends in 2020"),
        (answer(200, jmd_file("13", "Deaths_1x1")), "deaths of JP-13, not deaths of JP"),
        (answer(200, jmd_file("00", "Population")), "population of JP, not deaths"),
        (answer(200, b"Japan", Content_Length=999), "broke off"),
        (answer(404), "status 404"),
        (answer(503), "status 503"),
    ],
)
def test_a_bad_download_leaves_the_old_file_and_the_others_go_on(tmp_path, server, reply, cause):
    fetch(tmp_path)
    before, record = contents(tmp_path), download_records(tmp_path)[DEATHS]
    server.last_year, server.script["Deaths_1x1.txt"] = 2022, [reply] * client.ATTEMPTS
    with pytest.raises(InputError, match=f"(?s)1 of 5 files.*{DEATHS}: .*{cause}"):
        fetch(tmp_path)
    after = contents(tmp_path)
    assert (after.keys(), after[DEATHS]) == (before.keys(), before[DEATHS])
    assert after["jmd/JP/Births.txt"] == jmd_file("00", "Births", 2022)
    assert download_records(tmp_path)[DEATHS] == record


def test_passing_failures_are_retried_after_a_bounded_pause(tmp_path, server, monkeypatch):
    pauses = []
    monkeypatch.setattr(client.time, "sleep", pauses.append)
    server.script["Births.txt"] = [answer(429, Retry_After=7), answer(503, Retry_After=86400)]
    assert len(fetch(tmp_path)) == 5
    assert pauses == [7, client.LONGEST_PAUSE_SECONDS]


@pytest.mark.parametrize(("status", "attempts"), [(500, 3), (403, 1)])
def test_retries_are_bounded(tmp_path, server, status, attempts):
    server.script["Births.txt"] = [answer(status)] * 10
    with pytest.raises(InputError):
        fetch(tmp_path)
    assert len(server.script["Births.txt"]) == 10 - attempts


def test_a_server_that_refuses_everything_is_soon_left_alone(tmp_path, server):
    server.script = {f"{item}.txt": [answer(403)] * 48 for item in TITLES}
    with pytest.raises(InputError, match=r"(?s)240 of 240 files.*folders 02, 03"):
        fetch(tmp_path, ["all"])
    assert len(server.requests) < 10


def test_a_silent_server_times_out(tmp_path, server, monkeypatch):
    monkeypatch.setattr(client, "READ_SECONDS", 0.05)
    released = threading.Event()
    server.script["Deaths_1x1.txt"] = [lambda handler: released.wait(10)] * client.ATTEMPTS
    with pytest.raises(InputError, match="did not answer in time"):
        fetch(tmp_path)
    released.set()


def test_an_endless_reply_is_cut_off(tmp_path, monkeypatch):
    monkeypatch.setattr(client, "MAX_BYTES", 50)
    with pytest.raises(InputError, match="over the limit"):
        fetch(tmp_path)


def test_with_no_network_it_says_what_to_download_by_hand(tmp_path, monkeypatch):
    port = go_offline(monkeypatch)
    with pytest.raises(InputError, match=r"(?s)cannot be reached.*by hand") as caught:
        fetch(tmp_path / "data", ["Okinawa"])
    for item in TITLES:
        assert f"http://127.0.0.1:{port}/JMD/47/STATS/{item}.txt" in str(caught.value)
    assert not (tmp_path / "data").exists()


def test_a_mirrors_password_is_not_recorded(tmp_path, server, monkeypatch):
    monkeypatch.setenv("JINKO_JMD_URL", f"http://me:hunter2@127.0.0.1:{server.server_port}/JMD")
    fetch(tmp_path)
    assert "hunter2" not in (tmp_path / RECORD_FILE).read_text()


def test_the_default_address(monkeypatch):
    monkeypatch.delenv("JINKO_JMD_URL")
    assert (
        jmd_files(["Tokyo"])[0].url == "https://www.ipss.go.jp/p-toukei/JMD/13/STATS/Deaths_1x1.txt"
    )


@pytest.mark.parametrize("region", ["Sweden", "JP-48", "../x"])
def test_regions_that_the_jmd_lacks(tmp_path, server, region):
    with pytest.raises(InputError, match="47 prefectures"):
        fetch(tmp_path, ["JP", region])
    assert not server.requests


def test_a_folder_that_cannot_be_written(tmp_path):
    (tmp_path / "data").write_text("a file")
    with pytest.raises(InputError, match="cannot be saved"):
        fetch(tmp_path / "data")


@pytest.mark.parametrize(
    "stored", ["{", "[]", '{"version": 2, "files": {"a": {}}}', '{"version": 1}']
)
def test_records_that_cannot_be_used_count_as_none(tmp_path, stored):
    (tmp_path / RECORD_FILE).write_text(stored)
    assert download_records(tmp_path) == {}


def test_the_records_are_read_without_loading_any_library():
    check = "import sys, raw_data.fetching; assert not {'requests', 'polars'} & set(sys.modules)"
    subprocess.run([sys.executable, "-c", check], check=True)
