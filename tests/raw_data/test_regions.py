import pytest

from raw_data.regions import PREFECTURES, parse_region, region_code, region_name


@pytest.mark.parametrize(
    ("code", "names"),
    [
        ("JP", ["全　国", "Japan", "JPN", "00000", "00.Japan", "日本"]),
        ("JP-01", ["北海道", "Hokkaidō", "01 北海道", "1", "01000", "01.Hokkaido.ken"]),
        ("JP-10", ["群馬", "Gumma", "10", "10000"]),
        ("JP-13", ["東京都", "東 京", "13.Tokyo.to", "jp-13", "１３", "Tokyo, Japan"]),
        ("JP-26", ["京都", "京都府", "Kyoto Prefecture"]),
        ("JP-47", ["沖縄県", "Okinawa-ken", "47000"]),
        ("GB-EAW", ["GBRTENW", "England & Wales, Total Population"]),
        ("US", ["The United States of America", "U.S.A."]),
    ],
)
def test_names_of_one_place(code, names):
    assert [parse_region(name) for name in names] == [code] * len(names)


@pytest.mark.parametrize(
    "text", ["", "48", "13100", "京都市", "62 京都", "14 東京都", "総数", "BR"]
)
def test_what_is_no_known_region(text):
    assert parse_region(text) is None


def test_every_prefecture_is_found_by_both_its_names():
    assert len(PREFECTURES) == 47
    for code in PREFECTURES:
        assert parse_region(region_name(code)) == parse_region(region_name(code, "ja")) == code


def test_codes_that_are_not_listed():
    assert [region_code(text) for text in ("BR", "US-CA", "JP-48", "Brazil")] == [
        "BR",
        "US-CA",
        None,
        None,
    ]
    assert region_name("BR") == "BR"
