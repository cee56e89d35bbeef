"""Labels that are written in part: cut over several cells, or leaning on the label before."""

import re
from dataclasses import dataclass, replace

import numpy as np

from raw_data.reading.dates import ERAS
from raw_data.reading.labels import Label, parse_label
from raw_data.reading.ranges import INFANT
from raw_data.reading.sheet import Array
from raw_data.reading.spelling import plain
from raw_data.regions import PREFECTURES

_SUFFIX = re.compile(
    r"\(?(?:[歳才]?(?:~|以上|以下|未満)|[歳才年週月日]|年度|[かヵヶカ]月)\)?[a-z ]*"
    r"|years?(?: old)?|(?:years? )?and (?:over|under)"
)
_ERA_NAMES = {start: name for name, start in reversed(ERAS.items())}


@dataclass(frozen=True)
class Strip:
    """The labels along one column or one header row."""

    texts: list[str]
    #: Position → index into `texts`.
    index: Array
    #: The axes that its heading names.
    names: frozenset[str] = frozenset()
    title: str = ""

    @staticmethod
    def of(texts: list[str], names: frozenset[str] = frozenset(), title: str = "") -> "Strip":
        distinct = {text: number for number, text in enumerate(dict.fromkeys(texts))}
        index = np.array([distinct[text] for text in texts], dtype=np.int64)
        return Strip(list(distinct), index, names, title)

    def rewritten(self, texts: list[str]) -> "Strip":
        return Strip.of(texts, self.names, self.title)

    def in_order(self) -> list[Label]:
        labels = [parse_label(text) for text in self.texts]
        return [labels[index] for index in self.index.tolist()]


def _is_era(text: str) -> bool:
    return plain(text).rstrip(".") in ERAS


def is_fragment(text: str) -> bool:
    """Whether a cell is only the era or the unit of the number beside it."""
    return bool(_SUFFIX.fullmatch(plain(text))) or (_is_era(text) and plain(text) != "m")


def join_fragments(strips: list[Strip]) -> list[Strip]:
    """Make one column of `昭和 | 45 | 年`, or of `0 | ～ | 4`."""
    joined: list[Strip] = []
    open_ended = False
    for strip in strips:
        texts = [text for text in strip.texts[:50] if text and not parse_label(text).has("total")]
        fragments = bool(texts) and all(map(is_fragment, texts))
        era = fragments and _is_era(texts[0])
        numbers = any(parse_label(text).number is not None or text[0].isdigit() for text in texts)
        if joined and ((open_ended and numbers) or (fragments and not era)):
            last = joined[-1]
            pairs, index = np.unique(
                last.index * len(strip.texts) + strip.index, return_inverse=True
            )
            both = [divmod(pair, len(strip.texts)) for pair in pairs.tolist()]
            whole = [
                f"{last.texts[one].strip()} {strip.texts[other].strip()}".strip()
                for one, other in both
            ]
            joined[-1] = replace(last, texts=whole, index=index, names=last.names | strip.names)
        else:
            joined.append(strip)
        open_ended = era or (fragments and any("~" in plain(text) for text in texts))
    return joined


def complete(strip: Strip, has_figures: Array) -> Strip:
    """Write out the labels that lean on an earlier one."""
    labels = [parse_label(text) for text in strip.texts]
    if any(label.has("repeat") and not label.is_category for label in labels):
        strip = _mark_repeated_places(strip)
        labels = [parse_label(text) for text in strip.texts]
    if any(label.one("age") == INFANT for label in labels):
        return _carry_infant_units(strip)
    bare = [label.number for label in labels if label.number is not None]
    dated = np.array([bool(label.one("year")) for label in labels])[strip.index] & has_figures
    if not bare or not dated.any() or strip.names & {"age", "birth_order", "month"}:
        return strip
    if any(label.all("era") for label in labels):
        return strip if 0 in bare else _carry_era(strip, has_figures)
    return _carry_century(strip)


def _carry_era(strip: Strip, has_figures: Array) -> Strip:
    """`昭和45年, 46, 47`."""
    era, texts = "", []
    for label, figures in zip(strip.in_order(), has_figures.tolist(), strict=True):
        era = _ERA_NAMES[int(label.all("era")[-1])] if label.all("era") else era
        texts.append(f"{era}{label.number}年" if era and figures and label.number else label.text)
    return strip.rewritten(texts)


def _carry_century(strip: Strip) -> Strip:
    """`1990, 95, 2000, 05`, if every short year follows closely on the one before."""
    year, texts = 0, []
    for label in strip.in_order():
        if label.number is None:
            stated = label.one("year") or ""
            year = int(stated) if stated.isdecimal() else year
        elif not year or label.number > 99 or (step := (label.number - year) % 100) > 10:
            return strip
        else:
            year += step
        texts.append(label.text if label.number is None else str(year))
    return strip.rewritten(texts)


def _carry_infant_units(strip: Strip) -> Strip:
    """A life table's `0週, 1, 2, 3, 4, 2月, 3, 6, 0年, 1, 2`."""
    labels = strip.in_order()
    texts = [label.text for label in labels]
    leaning: list[int] = []
    infant = False
    for position, label in enumerate(labels):
        text = plain(label.text)
        if label.one("age") == INFANT or re.fullmatch(r"\d\d?月", text):
            infant = True
            texts[position] = "1週"
        elif re.search("[年歳]|year", text):
            for earlier in leaning:
                texts[earlier] = "1週"
            infant, leaning = False, []
        elif infant and label.number is not None:
            leaning.append(position)
    return strip.rewritten(texts)


def _mark_repeated_places(strip: Strip) -> Strip:
    """Beneath 再掲, `京都` and `福岡` are the cities."""
    repeated, texts = False, []
    for label in strip.in_order():
        region = label.one("region") or ""
        if label.has("repeat") and not label.is_category:
            repeated = True
        elif region in ("JP", PREFECTURES[0], PREFECTURES[1]):
            repeated = False
        city = (
            repeated and region in PREFECTURES and not re.search("[都府県]$", plain(label.text)[2:])
        )
        texts.append(f"{label.text.strip()}(再掲)" if city else label.text)
    return strip.rewritten(texts)
