"""From a file to sheets of cells. The kind of file is told by its first bytes, not its name."""

import re
from pathlib import Path

from raw_data.reading.decoding import decode
from raw_data.reading.delimited import read_text
from raw_data.reading.estat import read_json
from raw_data.reading.faults import MAX_BYTES, Fault, Unrelated, quoted, within_limit
from raw_data.reading.sheet import Sheet
from raw_data.reading.workbooks import read_compound, read_zip

_OTHER_KINDS = {
    (b"%PDF",): "a PDF; download the table as CSV or Excel",
    (b"\x89PNG", b"\xff\xd8\xff", b"GIF8", b"RIFF"): "an image",
    (b"\x1f\x8b", b"7z\xbc\xaf", b"BZh9", b"\xfd7zXZ", b"Rar!"): "an archive; unpack any tables",
    (b"PAR1", b"SQLite format"): "a database file; export any tables as CSV",
}


def load_sheets(path: Path) -> list[Sheet]:
    """Every sheet of a workbook, or the one that a text file makes."""
    try:
        if path.exists() and not path.is_file():
            raise Fault("", "it is a folder" if path.is_dir() else "it is not an ordinary file")
        within_limit(path.stat().st_size, MAX_BYTES, "bytes")
        data = path.read_bytes()
    except OSError as error:
        raise Fault("", f"it cannot be opened: {error.strerror or error}") from None
    if data.startswith(b"PK\x03\x04"):
        return read_zip(data)
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        return read_compound(data)
    for signatures, kind in _OTHER_KINDS.items():
        if data.startswith(signatures):
            raise Unrelated(f"it is {kind}")
    text = decode(data)
    start = text.lstrip(" \t\n\0\u3000")[:5000]
    if not start:
        raise Fault("", "the file is empty")
    if start.startswith("<"):
        _refuse_markup(start)
    return [read_json(text) if re.match(r'\{\s*["}]|\[\s*[\[{"]', start) else read_text(text)]


def _refuse_markup(start: str) -> None:
    if re.search(r"<(?:!doctype html|html|head|body|title|h1|table)\b", start, re.IGNORECASE):
        title = re.search(r"<title>([^<]+)", start, re.IGNORECASE)
        page = f"a web page ({quoted(title[1])})" if title else "a web page"
        cause = f"it is {page} in HTML, not a table; the download may have failed or need a login"
        raise Fault("row 1", cause)
    if "<GET_STATS_DATA" in start:
        raise Fault("", "it is an e-Stat reply in XML; ask the API for JSON or CSV")
    if start.startswith(("<?xml", "<svg")):
        raise Unrelated("it is XML, not a table")
