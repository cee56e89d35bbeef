"""How fast tables are read. Run with `python -m benchmarks.reader` from the repository's root."""

import csv
import io
import json
import random
import tempfile
import time
from collections.abc import Callable
from itertools import islice, product
from pathlib import Path

import openpyxl

from raw_data.reading import read_file
from raw_data.regions import PREFECTURES, region_name

Rows = list[list[object]]

AGES = [*(f"{age}歳" for age in range(110)), "110歳以上"]
PLACES = [region_name(code, "ja") for code in PREFECTURES]
TITLE: Rows = [["人口動態統計"], ["死亡数，性・年齢（各歳）・都道府県別"]]
_random = random.Random(0)


def by_sex() -> list[int]:
    male, female = _random.randrange(90_000), _random.randrange(90_000)
    return [male + female, male, female]


def series(count: int) -> list[tuple[int, str]]:
    return list(islice(product(range(1750, 2025), PLACES), max(count, 1)))


def long(cells: int) -> Rows:
    rows = [
        [f"{year}年", place, age, sex, value]
        for year, place in series(cells // (5 * 3 * len(AGES)))
        for age in AGES
        for sex, value in zip(("総数", "男", "女"), by_sex(), strict=True)
    ]
    return [*TITLE, ["年次", "都道府県", "年齢", "性別", "死亡数"], *rows]


def wide(cells: int) -> Rows:
    rows = [
        [year, place, *(f"{value:,}" for _ in AGES for value in by_sex())]
        for year, place in series(cells // (2 + 3 * len(AGES)))
    ]
    top = [text for age in AGES for text in (age, "", "")]
    return [*TITLE, ["", "", *top], ["年次", "都道府県", *["総数", "男", "女"] * len(AGES)], *rows]


def stacked(cells: int) -> Rows:
    rows = [*TITLE, ["年齢", "総数", "男", "女"]]
    for year, place in series(cells // (4 * (len(AGES) + 3))):
        values = [by_sex() for _ in AGES]
        rows += [[f"{year}年"], [place], ["総数", *map(sum, zip(*values, strict=True))]]
        rows += [[age, *three] for age, three in zip(AGES, values, strict=True)]
    return rows


def database(cells: int) -> Rows:
    rows: Rows = [
        ["Japan, Deaths (1x1)  JMD(IPSS)"],
        [],
        ["Year", "Age", "Total", "Male", "Female"],
    ]
    for year, age in product(range(1947, 1947 + cells // 555), [*range(110), "110+"]):
        rows.append([year, age, *(f"{value / 100:.2f}" for value in by_sex())])
    return rows


def as_csv(rows: Rows) -> bytes:
    stream = io.StringIO()
    csv.writer(stream).writerows(rows)
    return stream.getvalue().encode("cp932")


def as_text(rows: Rows) -> bytes:
    return "".join("".join(f"{cell!s:>12}" for cell in row) + "\r\n" for row in rows).encode()


def as_xlsx(rows: Rows) -> bytes:
    book = openpyxl.Workbook(write_only=True)
    sheet = book.create_sheet()
    for row in rows:
        sheet.append(row)
    stream = io.BytesIO()
    book.save(stream)
    return stream.getvalue()


def as_api_reply(rows: Rows) -> bytes:
    header, *body = rows[len(TITLE) :]
    axes = [
        {
            "@id": name,
            "@name": name,
            "CLASS": [{"@code": x, "@name": x} for x in dict.fromkeys(column)],
        }
        for name, column in zip(header[:-1], zip(*body, strict=True), strict=False)
    ]
    keys = [*(f"@{name}" for name in header[:-1]), "$"]
    data = {
        "TABLE_INF": {"TITLE": "死亡数"},
        "CLASS_INF": {"CLASS_OBJ": axes},
        "DATA_INF": {"VALUE": [dict(zip(keys, row, strict=True)) for row in body]},
    }
    reply = {"GET_STATS_DATA": {"RESULT": {"STATUS": 0}, "STATISTICAL_DATA": data}}
    return json.dumps(reply, ensure_ascii=False).encode()


CASES: list[tuple[str, Callable[[int], Rows], Callable[[Rows], bytes], tuple[int, ...]]] = [
    ("JMD 1x1 text", database, as_text, (43_290,)),
    ("long CSV", long, as_csv, (250_000, 1_000_000)),
    ("wide CSV", wide, as_csv, (250_000, 1_000_000)),
    ("stacked CSV", stacked, as_csv, (250_000, 1_000_000)),
    ("wide xlsx", wide, as_xlsx, (1_000_000,)),
    ("e-Stat JSON", long, as_api_reply, (1_000_000,)),
]


def main() -> None:
    print(f"{'table':<14}{'cells':>11}{'figures':>11}{'seconds':>9}{'cells/s':>11}  (best of 3)")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "table"
        for name, make, save, sizes in CASES:
            for size in sizes:
                rows = make(size)
                cells = sum(map(len, rows))
                path.write_bytes(save(rows))
                del rows
                best = float("inf")
                for _ in range(3):
                    start = time.perf_counter()
                    figures = read_file(path).observations.height
                    best = min(best, time.perf_counter() - start)
                print(f"{name:<14}{cells:>11,}{figures:>11,}{best:>9.3f}{cells / best:>11,.0f}")


if __name__ == "__main__":
    main()
