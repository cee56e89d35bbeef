"""What is true of everything that a publisher issues, so that its tables need not say it."""

from raw_data.reading.faults import unused
from raw_data.reading.meanings import BY_COHORT
from raw_data.reading.tables import Table
from raw_data.regions import JAPAN

# By precedence: a JMD title also has the marks of the HMD's, and e-Stat serves everyone's tables.
_PUBLISHERS = {
    "JMD": "JMD",
    "HMD": "HMD",
    "HFD": "HFD",
    "IPSS": "IPSS",
    "vital": "MHLW",
    "census": "Statistics Bureau",
    "MHLW": "MHLW",
    "bureau": "Statistics Bureau",
    "e-Stat": "e-Stat",
}
_IMPLIED = {
    "JMD": {"basis": "japanese", "month": "1"},
    "HMD": {"month": "1"},
    "IPSS": {"region": JAPAN},
    "vital": {"basis": "japanese", "region": JAPAN},
    "census": {"region": JAPAN, "month": "10"},
}
DATABASES = frozenset(("JMD", "HMD", "HFD"))


def _source(sources: frozenset[str]) -> str:
    return next((source for source in _PUBLISHERS if source in sources), "")


def publisher(sources: frozenset[str]) -> str:
    return _PUBLISHERS.get(_source(sources), "unknown")


def implied(table: Table) -> dict[str, str]:
    """Facets that follow from the title's source, and the `likely_month` of a population."""
    if table.tidy:
        return {"likely_month": "1"}
    facets = dict(_IMPLIED.get(_source(table.context.sources), {}))
    if "region" in table.facets:
        facets.pop("region", None)
    # Japan's own tables count people on the census day.
    japanese = any("一" <= character <= "鿿" for text in table.headings for character in text)
    return facets | {"likely_month": "10" if japanese else "1"}


def refusal(table: Table) -> str | None:
    """Why a table's figures are not those of one calendar year and one age, if they are not."""
    flags = table.context.flags
    if "lexis" in flags:
        return unused("Lexis triangles or parallelograms, where jinko needs squares (1x1, RR)")
    if "cohort" in flags or ("cohort" in table.context.names and "other" not in table.facets):
        return BY_COHORT
    if "several_years" in flags:
        return unused("periods of several years")
    return None
