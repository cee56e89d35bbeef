"""Brings a data folder up to date. A file is replaced only by one that the reader accepts."""

import hashlib
from collections.abc import Sequence
from datetime import UTC, datetime
from pathlib import Path

import requests
from rich.console import Console
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TextColumn

from raw_data.errors import InputError
from raw_data.fetching.client import Client, DownloadError, UnreachableError
from raw_data.fetching.estat import EstatTable, estat_tables
from raw_data.fetching.jmd import JmdFile, jmd_files
from raw_data.fetching.records import DownloadRecord, Fetched, download_records, save_record, staged

Source = JmdFile | EstatTable

_MOST_LISTED = 10
#: After this many files in a row have failed, a server is left in peace.
_MOST_FAILURES_IN_A_ROW = 6


def update_folder(
    folder: Path, regions: Sequence[str], table_ids: Sequence[str], progress: bool
) -> list[Fetched]:
    servers: list[Sequence[Source]] = [jmd_files(regions), estat_tables(table_ids)]
    done: list[Fetched] = []
    failed: dict[Source, str] = {}
    columns = TextColumn("{task.description}"), BarColumn(), MofNCompleteColumn()
    console = Console(stderr=True)
    display = Progress(
        *columns,
        TextColumn("{task.fields[megabytes]:.1f} MB"),
        console=console,
        transient=True,
        disable=not (progress and console.is_terminal),
    )
    with display, requests.Session() as session:
        task = display.add_task("", total=sum(map(len, servers)), megabytes=0.0)

        def on_bytes(count: int) -> None:
            display.update(task, megabytes=display.tasks[0].fields["megabytes"] + count / 1e6)

        client = Client(session, on_bytes)
        for sources in servers:
            failures = 0
            for position, source in enumerate(sources):
                display.update(task, description=source.name)
                try:
                    done.append(_update(folder, source, client))
                    failures = 0
                except DownloadError as error:
                    failed[source] = str(error)
                    failures += 1
                    if isinstance(error, UnreachableError) or failures == _MOST_FAILURES_IN_A_ROW:
                        failed |= dict.fromkeys(sources[position + 1 :], "")
                        break
                except OSError as error:
                    cause = f"cannot be saved: {error.strerror or error}"
                    raise InputError(str(folder), source.name, cause) from None
                display.advance(task)
    if failed:
        raise _by_hand(folder, failed, len(done))
    return done


def _update(folder: Path, source: Source, client: Client) -> Fetched:
    target = folder / source.name
    present = hashlib.sha256(target.read_bytes()).hexdigest() if target.is_file() else None
    record = download_records(folder).get(source.name)
    # A file that was changed or deleted since is asked for without conditions.
    held = record if record and (record.sha256, record.url) == (present, source.url) else None
    reply = source.download(client, held)
    if reply.content is None:
        return Fetched(source.name, "unchanged")
    sha256 = hashlib.sha256(reply.content).hexdigest()
    if sha256 != present:
        with staged(target, reply.content) as temporary:
            try:
                source.check(temporary, target if held else None)
            except InputError as error:
                fault = InputError("", error.place, error.cause)
                raise DownloadError(f"what came cannot be read ({fault})") from None
            temporary.replace(target)
    now = datetime.now(UTC).isoformat(timespec="seconds")
    fetched_at = held.fetched_at if held and sha256 == present else now
    record = DownloadRecord(source.url, fetched_at, sha256, reply.etag, reply.last_modified)
    save_record(folder, source.name, record)
    return Fetched(
        source.name, "unchanged" if sha256 == present else "updated" if present else "new"
    )


def _by_hand(folder: Path, failed: dict[Source, str], saved: int) -> InputError:
    """One message. `failed` gives no cause for the files that were not tried."""
    causes = [f"{source.name}: {cause}" for source, cause in failed.items() if cause]
    files = [source for source in failed if isinstance(source, JmdFile)]
    shown = files[:_MOST_LISTED] + [source for source in failed if isinstance(source, EstatTable)]
    lines = [
        f"{len(failed)} of {len(failed) + saved} files could not be fetched, and any earlier "
        "copies of them are as they were.",
        *(f"  {cause}" for cause in causes[:_MOST_LISTED]),
        f"To go on by hand, download these and save them anywhere under {folder}, by any name:",
        *(f"  {source.by_hand}" for source in shown),
    ]
    if rest := files[_MOST_LISTED:]:
        numbers = ", ".join(dict.fromkeys(source.url.split("/")[-3] for source in rest))
        lines.append(f"  and the same files in the folders {numbers} (the prefectures' numbers)")
    return InputError(str(folder), "", "\n".join(lines))
