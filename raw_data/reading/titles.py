"""What the titles and notes around a table say about all of its figures."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field, replace

from raw_data.reading.estat import REPLY_KEYS
from raw_data.reading.figures import MARKS
from raw_data.reading.labels import AXES, Label, parse_label
from raw_data.reading.spelling import is_remark, plain
from raw_data.regions import JAPAN, parse_region

_UNITS = ("count_unit", "rate_unit")
_KEY = re.compile(
    r"\s*(?:(?:政府|提供)?統計(?:名|コード|表名|表ID)|提供(?:分類.?|周期)|表(?:番号|題|名)|実施年月"
    r"|公開年月日.*|.{1,20}[:：])\s*$"
)
# When the table was made is not when its figures were counted.
_ABOUT_THE_FILE = re.compile(
    r"(?:last )?(?:modified|updated|published|released|generated|exported|downloaded|printed).*"
    r"|(?:公[開表]|更新|作成|取得|出力|ダウンロード)(?:年?月?日時?|:).*|(?:表番号|政府統計コード|統計表id).*"
    r"|(?:\D\D)?[\d元]+年(?:\d+月)?(?:\d+日)?(?:公[開表]|更新|作成|推計(?=\)))|コーホート要因法"
)
_DATABASES = (
    ("JMD", re.compile(r"^\d\d\.[a-z]+(?:\.[a-z]+)?,|last modified.*ver\. ?\d{3}")),
    ("HMD", re.compile(r"methods protocol|\bmpv\d")),
    ("HFD", re.compile(r"^last modified: \d\d/\d\d/\d{4}$")),
)


@dataclass(frozen=True)
class Context:
    """The titles above a table, each overruling those before it."""

    facets: dict[str, str] = field(default_factory=dict)
    #: The quantities that the title lists, among which the labels must choose.
    measures: tuple[str, ...] = ()
    #: A section's name, such as 死亡, which counts only where no title names a quantity.
    topic: str | None = None
    names: frozenset[str] = frozenset()
    flags: frozenset[str] = frozenset()
    sources: frozenset[str] = frozenset()
    lines: tuple[str, ...] = ()
    #: The facets that the last bare label, such as 男, gave. A bare 総数 takes them back.
    headed: tuple[str, ...] = ()

    def after(self, lines: Iterable[str]) -> "Context":
        """This context under further title lines."""
        context = self
        for line in lines:
            label = parse_label(line)
            if label.understood and label.has("total") and label.facts.keys() == {"flag"}:
                # 総数 after a table headed 男 is both sexes again.
                earlier = {
                    key for key in self.headed if self.facets.get(key) == context.facets.get(key)
                }
                context = replace(
                    context, facets={k: v for k, v in context.facets.items() if k not in earlier}
                )
            context = context._with(line)
        return context

    def _with(self, line: str) -> "Context":
        text = plain(line)
        sources = {name for name, pattern in _DATABASES if pattern.search(text)}
        region, text = _leading_region(_ABOUT_THE_FILE.sub("", text))
        label = parse_label(line if text == plain(line) else text)
        facets, said = dict(self.facets), title_facets(label) | region
        measures, flags = _measures(label), self.flags
        if measures and self.measures:
            # A new table's title: only the time and the place carry over.
            facets = {key: facets[key] for key in ("year", "region", "month") if key in facets}
            flags &= {"projection", "edition"}
        elif said.get("region") == JAPAN and "region" in facets and label.rest:
            del said["region"]
        for key in AXES:
            if len(label.all(key)) > 1 and key not in said:
                facets.pop(key, None)
        if "year" in said:
            flags = flags | {"edition"} if label.all("source") else flags - {"edition"}
        headed = tuple(key for key in said if key != "year" and not label.all("source"))
        return replace(
            self,
            facets=facets | said,
            measures=measures or self.measures,
            topic=label.one("topic") or ("population" if label.all("stock") else self.topic),
            names=self.names.union(label.all("names")),
            flags=flags.union(label.all("flag")),
            sources=self.sources.union(sources, label.all("source")),
            lines=(*self.lines[-5:], " ".join(line.split())),
            headed=headed if label.understood and headed else self.headed,
        )


def title_facets(label: Label) -> dict[str, str]:
    """What running text says beyond doubt: each facet of which it names just one value."""
    facets = {key: value for key in (*AXES, *_UNITS) if (value := label.one(key))}
    places = [place for place in label.all("region") if place not in (JAPAN, "abroad", "unknown")]
    smaller = [place for place in places if place.startswith("?")]
    if "region" in label.all("names"):
        smaller = []
        places = [place for place in places if not place.startswith("?")]
    facets.pop("region", None)
    if smaller or len(places) == 1:
        facets["region"] = (smaller or places)[0]
    elif not places and JAPAN in label.all("region"):
        facets["region"] = JAPAN
    return facets


def _measures(label: Label) -> tuple[str, ...]:
    measures = label.all("measure")
    if measures == ("population", "exposure") or measures == ("exposure", "population"):
        return ("exposure",)
    if measures and "rate" in label.all("form"):
        return (*measures, "rate")
    return measures or (("unstated",) if label.has("qualified") else ())


def _leading_region(text: str) -> tuple[dict[str, str], str]:
    """The databases' titles begin `France, Total Population, Deaths`."""
    parts = text.split(",")
    for count in (2, 1):
        name = ",".join(parts[:count])
        if len(parts) > count and re.search("[a-z].*[a-z].*[a-z]|u.k", name):
            code = parse_region(name)
            # In `Japan, Population, ...` the second part is the measure.
            if code and (count == 1 or parts[1].strip() != "population"):
                return {"region": code}, ",".join(parts[count:])
    return {}, text


def is_key(text: str) -> bool:
    """Whether a row that begins so is an entry of the table's description."""
    return text in REPLY_KEYS or (len(text) < 40 and bool(_KEY.match(text)))


def sort_captions(rows: Iterable[list[str]]) -> tuple[list[str], list[str]]:
    """The title lines and the notes among rows of text."""
    titles: list[str] = []
    notes: list[str] = []
    in_note = False
    for cells in rows:
        first = cells[0]
        if first in REPLY_KEYS and first != "NOTE":
            if REPLY_KEYS[first]:
                titles.append(" ".join(cell for cell in cells[1:] if not cell.isdecimal()))
            continue
        line = ", ".join(cell.rstrip() for cell in cells[first == "NOTE" :])
        # A title without quotation marks is cut at the comma of `per 1,000` too.
        line = re.sub(r"(?<=\d), (?=000)", ",", line)
        legend = first == "NOTE" or (len(cells) > 1 and plain(first) in ("", *MARKS))
        indented = in_note and first[0].isspace() and not parse_label(first).understood
        in_note = legend or indented or is_remark(line)
        (notes if in_note else titles).append(line)
    return titles, notes


@dataclass(frozen=True)
class Notes:
    """The few things in a sheet's footnotes that change how its figures are read."""

    facets: dict[str, str]
    projection: bool
    #: The file's own key says that a dash stands for a figure that is not known, not for zero.
    dash_is_unknown: bool
    #: The axes whose totals are said to include unknowns, with the years if any are named.
    hidden_unknowns: dict[str, tuple[str, ...]]


def read_notes(lines: list[str]) -> Notes:
    texts = [plain(line) for line in dict.fromkeys(lines[:200] + lines[-200:])]
    found: dict[str, set[str]] = {}
    hidden: dict[str, tuple[str, ...]] = {}
    for text in texts:
        for phrase in re.findall(
            r"\d+月\d+日現在|as of [^,.;]+|(?:単位|units?)[:は] ?[^。;]+"
            r"|[千万]人(?=単位)|in thousands|(?<=現在の)(?:総|日本人)人口",
            text,
        ):
            if re.search("四捨五入|round", text) and "単位:" not in text:
                phrase = re.sub("thousand|[千万]人", "", phrase)
            label = parse_label(phrase)
            for key in ("month", "basis", *_UNITS):
                found.setdefault(key, set()).update(label.all(key))
        if re.search(
            r"不詳.*含(?!まな|めな|まれな|まれていな)|includ.*(?:unknown|not stated)", text
        ):
            for key, word in (
                ("sex", "男女|性別?不|sex"),
                ("age", "年齢|age"),
                ("birth_order", "順位|order"),
            ):
                if re.search(word, text):
                    hidden[key] = parse_label(text).all("year") if key == "sex" else ()
    legend = r"^[「\"']?-[」\"']?[,: は].*(?:得られない|不[明詳]|not available|unknown|missing)"
    return Notes(
        {key: values.pop() for key, values in found.items() if len(values) == 1},
        any(re.search("将来推計|将来人口|population projection", text) for text in texts),
        any(re.search(legend, text[:30]) for text in texts),
        hidden,
    )
