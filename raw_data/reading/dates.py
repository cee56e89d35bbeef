"""Years and dates in a label: Japanese eras, western years and e-Stat's time codes."""

import re
from collections.abc import Callable

from raw_data.reading.faults import unused

Facts = list[tuple[str, str]]

_ERAS = {
    1867: "明治 明 meiji m",
    1911: "大正 大 taisho t",
    1925: "昭和 昭 showa s",
    1988: "平成 平 heisei h",
    2018: "令和 令 reiwa r",
}
#: The year before each era's first.
ERAS = {name: start for start, names in _ERAS.items() for name in names.split()}
YEARS = range(1700, 2300)

_MONTHS = "jan feb mar apr may jun jul aug sep oct nov dec".split()  # noqa: SIM905
_MONTH = (
    r"(?<![a-z])(jan(?:uary)?|feb(?:ruary)?|mar(?:ch)?|apr(?:il)?|may|june?|july?|aug(?:ust)?"
    r"|sep(?:t|tember)?|oct(?:ober)?|nov(?:ember)?|dec(?:ember)?)(?![a-z])\.?"
)
_DAY = r"(?<![\d-])([0-3]?\d)(?:st|nd|rd|th)?(?!\d)"
_YEAR = r"(?<![\d.])((?:1[789]|2[012])\d\d)"
_ERA = (
    r"(明治|大正|昭和|平成|令和|[昭平令]|meiji|taisho|showa|heisei|reiwa"
    r"|(?:^|(?<=[(~-])|(?<=\d ))[mtshr]|(?<![a-z])[mtshr](?=\d\d?年))[. ]?(元|\d\d?)(?!\d)"
)
_SEVERAL: Facts = [("year", unused("periods of several years"))]


def _month(month: int, day: str | None) -> Facts:
    """A count on a month's last day is that of the next month's first, so 31 December is 13."""
    if not 1 <= month <= 12:
        return [("year", unused("dates that do not exist"))]
    if day is None:
        return [("month", str(month))]
    return [("month", str(month + (int(day) >= 28))), ("flag", "day")]


def _fiscal(suffix: str | None) -> Facts:
    return [("flag", "fiscal")] if suffix else []


def _era_year(match: re.Match[str]) -> Facts:
    start, number = ERAS[match[1]], 1 if match[2] == "元" else int(match[2])
    return [("year", str(start + number)), ("era", str(start)), *_fiscal(match[3])]


def _time_code(match: re.Match[str]) -> Facts:
    """Year, `00` or `10` for a fiscal year, then the first and last month."""
    first, last = int(match[3]), int(match[4])
    months = [("other", unused("parts of a year"))] if first != last else _month(first, None)
    return [("year", match[1]), *(months if first else []), *_fiscal(match[2].strip("0"))]


def _era_and_western(number: str, western: str) -> Facts:
    """`30 (1955)` or `30 ('55)`: the two numbers agree in just one era."""
    for start in _ERAS:
        if str(start + int(number)).endswith(western):
            return [("year", str(start + int(number))), ("era", str(start))]
    return [("flag", "nonsense")]


def _period(match: re.Match[str]) -> Facts:
    return [("year", match[1])] if match[1] == match[2] else _SEVERAL


_Rule = tuple[str, Callable[[re.Match[str]], Facts]]
_RULES: list[_Rule] = [
    (rf"^{_YEAR}([01]0)([01]\d)([01]\d)$", _time_code),
    (
        r"^(\d\d?)(?:年|年? ?\(| )(?:'|(?=\d{4}))(\d{4}|\d\d)年?\)?$",
        lambda m: _era_and_western(m[1], m[2]),
    ),
    (
        r"^(?:'|(?=\d{4}))(\d{4}|\d\d)(?:年|年? ?\(| )(\d\d?)年?\)?$",
        lambda m: _era_and_western(m[2], m[1]),
    ),
    (rf"^{_YEAR}([+-])$", lambda m: [("year", m[1])] + [("former", "true")] * (m[2] == "-")),
    (
        rf"{_YEAR}[-/.]([01]?\d)[-/.]([0-3]?\d)(?!\d)(?:[ t]00:00(?::00)?)?",
        lambda m: [("year", m[1]), *_month(int(m[2]), m[3])],
    ),
    (rf"{_YEAR}年?(?:[~-]| to |から)(\d{{4}}|\d\d)(?![\d歳])年?", _period),
    (
        rf"{_ERA}年?(?:~|-|から)(?:[^\x00-\x7f]{{2}}|[mtshr])?(?:元|\d\d?)(?![\d歳])年?",
        lambda m: _SEVERAL,
    ),
    (rf"{_ERA}(?:年(度)?)?", _era_year),
    (
        rf"(fy ?)?{_YEAR}(?![\d人]|\.\d)(?:\)?年(度)?)?",
        lambda m: [("year", m[2]), *_fiscal(m[1] or m[3])],
    ),
    (r"(?<!\d)1月?[~-]12月", lambda m: []),
    (r"(?<!\d)\d\d?月?[~-]\d\d?月", lambda m: [("other", unused("parts of a year"))]),
    (
        r"(?<!\d)(\d\d?)月(?:(\d\d?)日|(末)日?)?",
        lambda m: _month(int(m[1]), "31" if m[3] else m[2]),
    ),
    (rf"{_DAY} (?:of )?{_MONTH}", lambda m: _month(_MONTHS.index(m[2][:3]) + 1, m[1])),
    (rf"{_MONTH}(?: ?{_DAY})?", lambda m: _month(_MONTHS.index(m[1][:3]) + 1, m[2])),
]
DATE_RULES = [(re.compile(pattern), read) for pattern, read in _RULES]
