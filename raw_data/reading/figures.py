"""What a cell holds: a number however it is spelt, a mark that stands for one, or text."""

from typing import NamedTuple

import numpy as np
import polars as pl
from numpy.typing import NDArray

EMPTY, NUMBER, MARK, TEXT = range(4)

_SIGNS = {
    "none": "- ‐ ‑ – — ― − ー ─ --",
    "not_applicable": "・ · •",
    "unknown": "... .. ⋯ ・・・",
    "not_surveyed": "*** **",
    "suppressed": "x ×",
    "missing": ". na n/a n.a. nan null none #n/a \\n",
}
MARK_NAMES = tuple(_SIGNS)
MARKS = {sign: name for name, signs in _SIGNS.items() for sign in signs.split()}

_FOOTNOTE = r"^(?:[*※†]+|[0-9a-z]\)|[pr] )\s*|\s*(?:[*※†]+|\s[0-9a-z]\)|\(?注[0-9]?\)?|\s[pr]|人)$"
_POINT = (
    r"^[+-]?(?:(?:\d+|\d{1,3}(?:,\d{3})+|\d{1,3}(?:[ ']\d{3})+)(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?$"
)
_COMMA = r"^[+-]?(?:\d+|\d{1,3}(?:\.\d{3})+|\d{1,3}(?:[ ']\d{3})+)(?:,\d+)?(?:e[+-]?\d+)?$"


class Figures(NamedTuple):
    """For each text: its kind, its number or NaN, and the mark's name where it is one."""

    kinds: NDArray[np.int8]
    numbers: NDArray[np.float64]
    marks: dict[int, str]


def read_figures(texts: list[str], semicolons: bool = False) -> Figures:
    """Classify a sheet's distinct texts. A file with `semicolons` may well have decimal commas."""
    series = pl.Series(texts, dtype=pl.String)
    numbers = series.cast(pl.Float64, strict=False).to_numpy().copy()
    numbers[~np.isfinite(numbers)] = np.nan
    kinds = np.full(len(texts), NUMBER, dtype=np.int8)
    others = np.flatnonzero(np.isnan(numbers))
    tidied = (
        series.gather(others)
        .str.replace_all(r"[¹²³⁰-⁾\u200b-\u200f\ufeff]", "")
        .str.normalize("NFKC")
        .str.strip_chars()
        .str.to_lowercase()
    )
    bare = (
        tidied.str.replace(r"""^(?:="(.*)"|'(\d{3,}))$""", "${1}${2}")
        .str.replace_all(_FOOTNOTE, "")
        .str.replace(r"^[△▲−–-]\s*", "-")
    )
    if _has_decimal_commas(series, bare, semicolons):
        # `1.234` was cast above as a decimal, and is a thousand here.
        grouped = series.str.contains(r"^[1-9]\d{0,2}\.\d{3}$").to_numpy()
        numbers[grouped] = np.round(numbers[grouped] * 1000)
        valid = bare.str.contains(_COMMA)
        digits = bare.str.replace_all(r"[. ']", "").str.replace(",", ".", literal=True)
    else:
        valid = bare.str.contains(_POINT) & ~bare.str.starts_with("0,")
        digits = bare.str.replace_all(r"[, ']", "")
    parsed = digits.cast(pl.Float64, strict=False).to_numpy()
    numbers[others] = np.where(valid.to_numpy() & np.isfinite(parsed), parsed, np.nan)
    kinds[np.isnan(numbers)] = TEXT
    kinds[others[(tidied == "").to_numpy()]] = EMPTY
    marked = tidied.is_in(list(MARKS))
    marks = {
        int(index): MARKS[sign]
        for index, sign in zip(others[marked.to_numpy()], tidied.filter(marked), strict=True)
    }
    kinds[list(marks)] = MARK
    return Figures(kinds, numbers, marks)


def _has_decimal_commas(texts: pl.Series, bare: pl.Series, semicolons: bool) -> bool:
    """Whether some numbers make sense only with a decimal comma, and none only with a point."""
    either = bare.filter(bare.str.contains(_COMMA) & bare.str.contains("[,.]"))
    only = (~either.str.contains(_POINT) | either.str.starts_with("0,")).sum()
    if (
        not only
        or texts.str.contains(r"^(?:0\.\d+|\d+\.(?:\d\d?|\d{4,})|\d+(?:,\d{3}){2,})$").any()
    ):
        return False
    return semicolons or (only >= 2 and only >= len(either) / 2)
