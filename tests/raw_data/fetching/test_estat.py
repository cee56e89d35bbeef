import logging
import traceback

import pytest

from raw_data.errors import InputError
from raw_data.fetching import download_records, fetch
from raw_data.reading import read_file
from tests.raw_data.fetching.server import KEY, TABLE, answer, go_offline
from tests.raw_data.reading.files import cells
from tests.raw_data.reading.replies import BIRTHS, error_reply, estat_reply, reply_bytes

FILE = f"estat/{TABLE}.json"


def page(reply):
    return answer(200, reply_bytes(reply))


def failure(folder):
    """The error's message, once nothing linked to it has been found to hold the key."""
    with pytest.raises(InputError) as caught:
        fetch(folder, [], [TABLE])
    assert (caught.value.__cause__, caught.value.__context__) == (None, None)
    assert KEY not in "".join(traceback.format_exception(caught.value)) + repr(caught.value)
    assert not (folder / FILE).exists()
    return str(caught.value)


def test_pages_are_joined(tmp_path, server):
    assert [(one.file, one.status) for one in fetch(tmp_path, [], [TABLE])] == [(FILE, "new")]
    assert [query["startPosition"] for _, query, _ in server.requests] == ["1", "5", "9"]
    assert cells(read_file(tmp_path / FILE), "year", "sex") == BIRTHS
    assert fetch(tmp_path, [], [TABLE])[0].status == "unchanged"


def test_the_key_is_in_no_file_and_no_log(tmp_path, caplog):
    with caplog.at_level(logging.DEBUG):
        fetch(tmp_path, [], [TABLE])
    assert "getStatsData" in caplog.text
    assert KEY not in caplog.text
    assert download_records(tmp_path)[FILE].url.endswith(f"statsDataId={TABLE}")
    assert not any(KEY in path.read_text("utf-8") for path in tmp_path.rglob("*.json"))


@pytest.mark.parametrize(
    ("script", "cause"),
    [
        ([page(error_reply(300, f"No such table for {KEY}"))], "status 300: No such table for ***"),
        ([page(error_reply(1, "該当データはありません。"))], "status 1"),
        ([answer(200, b"<html>busy</html>")], "not the JSON"),
        ([answer(200, b"[]")], "not the JSON"),
        ([page(estat_reply(1, 4)), page(error_reply(200, "busy"))], "status 200"),
        ([page(estat_reply(1, 4))] * 5, "do not join up"),
        ([page(estat_reply(1, 4)), page(estat_reply(6, 4))], "do not join up"),
        ([page(estat_reply(3))], "7 values came of the 9"),
        ([answer(302, Location=f"/elsewhere?appId={KEY}")], "status 302"),
    ],
)
def test_errors_inside_and_outside_a_reply(tmp_path, server, script, cause):
    server.script["getStatsData"] = list(script)
    assert cause in failure(tmp_path)
    assert {path for path, _, _ in server.requests} == {"/app/json/getStatsData"}


def test_a_table_of_something_else_is_not_saved(tmp_path, server):
    other = reply_bytes(estat_reply()).replace("出生数".encode(), "婚姻件数".encode())
    server.script["getStatsData"] = [answer(200, other)]
    assert "婚姻件数" in failure(tmp_path)


def test_a_wrong_key(tmp_path, monkeypatch):
    monkeypatch.setenv("ESTAT_APP_ID", "mistyped")
    message = failure(tmp_path)
    assert "Check ESTAT_APP_ID" in message
    assert "mistyped" not in message


def test_no_key(tmp_path, server, monkeypatch):
    monkeypatch.delenv("ESTAT_APP_ID")
    assert "ESTAT_APP_ID" in failure(tmp_path)
    assert not server.requests


def test_no_network(tmp_path, monkeypatch):
    go_offline(monkeypatch)
    assert f"dbview?sid={TABLE}" in failure(tmp_path)


@pytest.mark.parametrize("table", ["../../x", "123", KEY])
def test_what_is_not_a_tables_id(tmp_path, table):
    with pytest.raises(InputError, match="ten digits") as caught:
        fetch(tmp_path, [], [table])
    assert table not in str(caught.value)
