"""One self-contained page, drawn from a warehouse alone."""

from pathlib import Path

import jinja2

from warehouse.files import opened
from warehouse.report import answer, evidence, futures, past
from warehouse.report.library import bundle
from warehouse.report.page import Figure, Page
from warehouse.report.style import FONT

_SECTIONS = (
    answer.answer,
    answer.pyramids,
    past.cohorts,
    past.fits,
    futures.models,
    futures.regions,
    futures.levers,
    evidence.backtests,
    evidence.replications,
    evidence.sources,
)


def _alerts(page: Page) -> list[str]:
    """What a reader must know before the first figure."""
    alerts = []
    if page.region["data_set"] != "files":
        alerts.append(page.say(page.region["data_set"].replace(" ", "_")))
    if errors := page.rows("SELECT count(*) FROM notices WHERE severity = 'error'")[0][0]:
        alerts.append(page.say("has_errors", count=errors))
    return alerts


def render(warehouse: Path, language: str = "en", library: str | None = None) -> str:
    """The report's HTML, in `en` or `ja`. `library` is the Vega bundle, if it is at hand."""
    templates = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent), autoescape=True, trim_blocks=True
    )
    templates.tests["figure"] = lambda part: isinstance(part, Figure)
    with opened(warehouse) as con:
        page = Page(con, language)
        sentence, cards = answer.headline(page)
        run = page.rows(
            "SELECT run, fingerprint, version, last_published FROM runs WHERE is_current"
        )
        return templates.get_template("report.html").render(
            page=page,
            sentence=sentence,
            cards=cards,
            alerts=_alerts(page),
            sections=[section for make in _SECTIONS if (section := make(page))],
            run=dict(zip(("run", "fingerprint", "version", "time"), run[0], strict=True)),
            library=(library or bundle()).replace("</script", r"<\/script"),
            font=FONT,
        )
