"""Invented replies of the e-Stat API, in its documented form."""

import json

YEARS = {"2021000000": "2021年", "2020000000": "2020年", "2019000000": "2019年"}
SEXES = {"00100": "総数", "00110": "男", "00120": "女"}
#: Births by year and sex.
BIRTHS = {
    (2021, "total"): 81, (2021, "male"): 41, (2021, "female"): 40,
    (2020, "total"): 84, (2020, "male"): 43, (2020, "female"): 41,
    (2019, "total"): 86, (2019, "male"): 44, (2019, "female"): 42,
}  # fmt: skip


def _axis(key, name, classes):
    items = [{"@code": code, "@name": text, "@level": "1"} for code, text in classes.items()]
    return {"@id": key, "@name": name, "CLASS": items if len(items) > 1 else items[0]}


def estat_reply(start=1, limit=100):
    """One page of a table of births."""
    keys = [(time, sex) for time in YEARS for sex in SEXES]
    values = [
        {"@tab": "10040", "@cat01": sex, "@time": time, "@unit": "人", "$": str(count)}
        for (time, sex), count in zip(keys, BIRTHS.values(), strict=True)
    ]
    page = values[start - 1 : start - 1 + limit]
    end = start + len(page) - 1
    counts = {"TOTAL_NUMBER": len(values), "FROM_NUMBER": start, "TO_NUMBER": end}
    axes = [
        _axis("tab", "表章項目", {"10040": "出生数"}),
        _axis("cat01", "性別", SEXES),
        _axis("time", "時間軸(年次)", YEARS),
    ]
    return {
        "RESULT": {"STATUS": 0, "ERROR_MSG": "正常に終了しました。"},
        "STATISTICAL_DATA": {
            "RESULT_INF": counts | ({"NEXT_KEY": end + 1} if end < len(values) else {}),
            "TABLE_INF": {
                "STAT_NAME": {"@code": "00450011", "$": "人口動態調査"},
                "TITLE": {"@no": "4-1", "$": "年次別にみた出生数"},
                "OPEN_DATE": "2022-09-16",
            },
            "CLASS_INF": {"CLASS_OBJ": axes},
            "DATA_INF": {"VALUE": page if len(page) > 1 else page[0]},
        },
    }


def error_reply(status, message):
    return {"RESULT": {"STATUS": status, "ERROR_MSG": message}}


def reply_bytes(reply):
    return json.dumps({"GET_STATS_DATA": reply}, ensure_ascii=False).encode()
