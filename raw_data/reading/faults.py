"""What stops a reading, before the file's name is put to it, and the limits on a file's size."""

MAX_BYTES = 200_000_000
MAX_UNZIPPED_BYTES = 500_000_000
MAX_CELLS = 20_000_000
MAX_COLUMNS = 20_000
#: Sheets in a workbook, and tables of different layouts in a sheet.
MAX_TABLES = 1_000
#: Headers in a sheet, repeated ones included.
MAX_HEADERS = 20_000

#: Begins a reason for leaving figures out that is jinko's own wording, not a cell's text.
OWN_WORDS = "\x02"


class Fault(Exception):
    """A place in the file and what is wrong there."""

    def __init__(self, place: str, cause: str) -> None:
        super().__init__(place, cause)
        self.place, self.cause = place, cause


class Unrelated(Fault):
    """Nothing is wrong with the file, but it holds nothing that jinko uses."""

    def __init__(self, cause: str = "it holds no table of population, births or deaths") -> None:
        super().__init__("", cause)


def within_limit(amount: int, limit: int, what: str) -> None:
    """Refuse a file that has more than `limit` of something."""
    if amount > limit:
        raise Fault("", f"it has more than the limit of {limit:,} {what}; split it into parts")


def quoted(text: str) -> str:
    """A cell's text for a one-line message."""
    text = " ".join("".join(c if c.isprintable() else " " for c in text[:200]).split())
    return f"'{text[:40]}…'" if len(text) > 40 else f"'{text}'"


def unused(reason: str) -> str:
    """The value of a facet whose figures are left out, for a reason that no one cell states."""
    return f"?{OWN_WORDS}{reason}"


def listed(texts: list[str], most: int = 6) -> str:
    """The first few of some cells' texts."""
    more = f" and {len(texts) - most:,} more" if len(texts) > most else ""
    return (
        ", ".join(text[1:] if text[:1] == OWN_WORDS else quoted(text) for text in texts[:most])
        + more
    )
