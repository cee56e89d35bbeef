"""Tables as publishers and users lay them out. All figures are invented."""

import pytest

from tests.raw_data.reading.files import cells, xls_bytes, xlsx_bytes

JAPAN = {"region": "JP"}
BY_SEX_AND_AGE = {
    ("male", "0"): 11, ("female", "0"): 21,
    ("male", "1"): 12, ("female", "1"): 22,
    ("male", "2+"): 13, ("female", "2+"): 23,
}  # fmt: skip

SAME_DEATHS = {
    "ages cut over cells": """
        2020年 全国 死亡数
        年齢,,男,女
        0,歳,11,21
        1,歳,12,22
        2,歳以上,13,23
        """,
    "ages across, in two pages": """
        2020年 全国 死亡数
        性,0歳,1歳
        男,11,12
        女,21,22

        性,2歳以上
        男,13
        女,23
        """,
    "blocks side by side": """
        2020年 全国 死亡数
        年齢,男,女,,年齢,男,女
        0,11,21,,2+,13,23
        1,12,22,,,,
        """,
    "one block a sex, side by side": """
        2020年 全国
        男,,,女,
        年齢,死亡数,,年齢,死亡数
        0,11,,0,21
        1,12,,1,22
        2～,13,,2～,23
        """,
    "centred headings": """
        2020年 全国
        年齢,死亡数,構成割合
        ,男,
        0歳,11,30.6
        1歳,12,33.3
        2歳以上,13,36.1
        ,女,
        0歳,21,31.8
        1歳,22,33.3
        2歳以上,23,34.8
        """,
    "a title above each block": """
        表1 2020年 全国 年齢別死亡数（男）
        年齢,人数
        0,11
        1,12
        2+,13
        表2 2020年 全国 年齢別死亡数（女）
        年齢,人数
        0,21
        1,22
        2+,23
        """,
    "labels repeated at the right edge": """
        2020年 全国 死亡数
        年齢,男,女,年齢
        0,11,21,0
        1,12,22,1
        2+,13,23,2+
        """,
    "bilingual": """
        死亡数 Deaths 全国 Japan 令和2年 (2020)
        年齢 Age,男 Male,女 Female
        0歳 0 years,11,21
        1歳 1 year,12,22
        2歳以上 2 years and over,13,23
        """,
    "an English row beneath the Japanese": """
        全国 死亡数 2020年
        年齢,男,女
        Age,Males,Females
        0,11,21
        1,12,22
        2 and over,13,23
        """,
    "footnote marks": """
        2020年1) 全国 死亡数2)
        年齢※1,男 1),女（注2）,
        0歳*,11,21,1)
        1歳²⁾,12 a),22,
        2歳以上 注1),*13,23,
        1) 住所地による。
        """,
    "a data frame with its index": """
        ,year,sex,age,deaths,country
        0,2020.0,M,0,11,JPN
        1,2020.0,M,1,12,JPN
        2,2020.0,M,2+,13,JPN
        3,2020.0,F,0,21,JPN
        4,2020.0,F,1,22,JPN
        5,2020.0,F,2+,23,JPN
        """,
    "the value first": """
        死亡数,年齢,性別,都道府県,年,備考
        11,0,男,全国,2020,
        21,0,女,全国,2020,確認済み
        12,1,男,全国,2020,
        22,1,女,全国,2020,
        13,2+,男,全国,2020,
        23,2+,女,全国,2020,
        """,
    "compound column names": """
        Deaths in Japan
        year,male_0,male_1,male_2+,female_0,female_1,female_2+
        2020,11,12,13,21,22,23
        """,
    "counts beside rates and shares": """
        2020年 全国 年齢別にみた死亡数及び構成割合
        年齢,実数,,構成割合（％）,
        ,男,女,男,女
        0,11,21,30.6,31.8
        1,12,22,33.3,33.3
        2+,13,23,36.1,34.8
        """,
    "shares beneath the counts": """
        2020年 全国 死亡数
        年齢,男,女
        0,11,21
        1,12,22
        2+,13,23
        平均年齢,1.06,1.03
        割合（％）
        0,30.6,31.8
        1,33.3,33.3
        2+,36.1,34.8
        """,
    "causes of death with their total": """
        2020年 全国 死亡数
        死因,年齢,男,女
        総数,0,11,21
        ,1,12,22
        ,2+,13,23
        敗血症,0,1,2
        ,1,1,2
        ,2+,1,2
        """,
    "causes nested in the column of ages": """
        2020年 全国 死亡数
        ,男,女
        0歳,11,21
        1歳,12,22
        2歳以上,13,23
        敗血症,3,6
        0歳,1,2
        1歳,1,2
        2歳以上,1,2
        """,
    "an e-Stat database download, wide": """
        "統計名：","人口動態調査 人口動態統計 確定数 死亡"
        "表番号：","4"
        "表題：","死亡数，性・年齢（各歳）別"
        "実施年月：","-","-"
        "公開年月日：","2022-02-25"
        "***","数字が得られないもの"
        "-","計数のない場合"

        "","","","","","","","","","/性別 コード","00110","00120"
        "","","","","","","","","","/性別 補助コード","",""
        "表章項目 コード","表章項目 補助コード","表章項目","時間軸(年次) コード","時間軸(年次) 補助コード","時間軸(年次)","年齢 コード","年齢 補助コード","年齢","/性別","男【人】","女【人】"
        "10100","","死亡数","2020000000","","2020年","00110","","0歳","","11","21"
        "10100","","死亡数","2020000000","","2020年","00120","","1歳","","12","22"
        "10100","","死亡数","2020000000","","2020年","00130","","2歳以上","","13","23"
        """,  # noqa: E501
    "an e-Stat database download, with codes in the labels": """
        tab_code,表章項目,cat01_code,男女,cat02_code,年齢,area_code,time_code,unit,value,annotation
        10100,死亡数,1,1_男,001,001_0歳,00000,2020000000,人,11,
        10100,死亡数,1,1_男,002,002_1歳,00000,2020000000,人,12,†
        10100,死亡数,1,1_男,003,003_2歳以上,00000,2020000000,人,13,
        10100,死亡数,2,2_女,001,001_0歳,00000,2020000000,人,21,
        10100,死亡数,2,2_女,002,002_1歳,00000,2020000000,人,22,
        10100,死亡数,2,2_女,003,003_2歳以上,00000,2020000000,人,23,
        10200,婚姻件数,2,2_女,003,003_2歳以上,00000,2020000000,件,5,
        """,
    "months with their total": """
        2020年 全国 死亡数
        年齢,男,,,女,,
        ,総数,1月,2月,総数,1月,2月
        0,11,1,2,21,1,2
        1,12,1,2,22,1,2
        2+,13,1,2,23,1,2
        """,
    "a description in two columns": """
        表題,死亡数
        年,2020
        地域,全国

        年齢,男,女
        0,11,21
        1,12,22
        2+,13,23
        """,
    "indented, with a page number": """
        ,,2020年 全国 死亡数
        ,,,,（単位：人）
        ,,区分,男,女
        ,,0,11,21
        ,,1,12,22
        ,,2+,13,23
        ,,,- 12 -
        """,
    "columns of spaces": """
        全国 2020年 死亡数
        年齢　　男　　女
        0歳　　11　　21
        1歳　　12　　22
        2歳以上　　13　　23
        """,
}


@pytest.mark.parametrize("layout", SAME_DEATHS)
def test_every_layout_gives_the_same_deaths(files, layout):
    expected = {
        ("deaths", "JP", sex, 2020, age, "all"): n for (sex, age), n in BY_SEX_AND_AGE.items()
    }
    assert files.cells(SAME_DEATHS[layout]) == expected


@pytest.mark.parametrize(
    "top",
    [
        [["年", "昭和45年 1970", "", "", "昭和46年 1971", "", ""]],
        [["年", "昭和45年 1970", "昭和46年 1971"]],
        [["年", "", "昭和45年\n1970", "", "", "昭和46年\n1971", ""]],
        [["年", "昭和45年", 1970, "", "昭和46年", 1971, ""]],
        [["年", "昭和45年", "", "", "昭和46年", "", ""], ["", 1970, "", "", 1971, "", ""]],
        [["", "昭和45年", "", "", 46, "", ""], ["", "(1970)", "", "", "(1971)", "", ""]],
        [["", 1970, 1970, 1970, 1971, 1971, 1971]],
    ],
)
def test_a_sheet_like_kobayashis_figure_1(files, top):
    # The counts at age 1 could all pass for years.
    rows = [
        *top,
        ["年齢", *["総数", "男", "女"] * 2],
        [0, 50, 30, 20, 70, 45, 25],
        [1, 3900, 1950, 1950, 3941, 1970, 1971],
    ]
    found = files.cells(
        xlsx_bytes({"Sheet1": rows}), "year", "sex", "age", measure="deaths", **JAPAN
    )
    assert len(found) == 12
    assert [found[1970, "male", "0"], found[1971, "female", "0"], found[1971, "male", "1"]] == [
        30,
        25,
        1970,
    ]


@pytest.mark.parametrize(
    "stub",
    [
        ["年次", "昭和60年", "平成元年", "2", "12", "令和元年", "2"],
        ["年次", "1985", "89", "90", "2000", "2019", "20"],
        ["年次,", "1985,昭和60年", "1989,平成元年", "1990,2", "2000,12", "2019,令和元年", "2020,2"],
        ["年次,,", "昭和,60,年", "平成,元,", ",2,", ",12,", "令和,元,年", ",2,"],
        ["元号,和暦", "昭和,60", "平成,1", "平成,2", "平成,12", "令和,1", "令和,2"],
        ["", "S60", "H1", "H.2", "h12", "R1", "R02"],
        ["Year", "1985 1)", "1989*", "1990", "2000 a)", "2019", "2020"],
    ],
)
def test_years_that_lean_on_the_year_above(files, stub):
    text = "\n".join(
        f"{label},{value}" for label, value in zip(stub, ["出生数", *range(501, 507)], strict=True)
    )
    expected = {1985: 501, 1989: 502, 1990: 503, 2000: 504, 2019: 505, 2020: 506}
    assert files.cells(text + "\n", "year", **JAPAN) == expected


@pytest.mark.parametrize("workbook", [xlsx_bytes, xls_bytes])
def test_sheets_named_by_year_or_sex(files, workbook):
    def sheet(count):
        return [["東京都の死亡数"], ["年齢", "死亡数"], [0, count], ["1歳以上", count + 1]]

    book = {
        "目次": [["この表について"]],
        "H18 男": sheet(10),
        "H18 女": sheet(20),
        "2007 男": sheet(30),
    }
    reading = files.read(workbook(book))
    found = cells(reading, "region", "year", "sex", "age")
    assert len(found) == 6
    assert [
        found["JP-13", *key, "0"] for key in ((2006, "male"), (2006, "female"), (2007, "male"))
    ] == [10, 20, 30]
    assert any("目次" in note for note in reading.notes)


def test_a_summary_of_many_measures_with_broken_headings(files):
    reading = files.read("""
        令和２年,人口動態統計,,
        都道府県（特別区－指定都市再掲）別にみた人口動態総覧
        ,出生数,死亡数,（再掲）,,自　然,婚姻件数
        ,,,乳児死亡数,新生児,増減数,
        ,,,,死亡数,,
        全　国,900,1400,15,7,△500,520
        26 京都府,16,26,2,1,-10,10
        外　国,1,2,-,-,-1,・
        不　詳,・,8,-,-,・,・
        50 東京都の区部,72,80,9,4,-8,57
        62 京都,9,14,1,-,-5,6
        """)
    assert cells(reading, "measure", "region") == {
        ("births", "JP"): 900, ("deaths", "JP"): 1400, ("births", "JP-26"): 16, ("deaths", "JP-26"): 26,
    }  # fmt: skip
    assert (reading.publisher, set(reading.observations["basis"])) == ("MHLW", {"japanese"})
    assert any("東京都の区部" in note and "62 京都" in note for note in reading.notes)


def test_cities_named_like_prefectures_beneath_a_repeat_heading(files):
    text = "2020年 出生数\n,総数\n京都,16\n大阪,61\n（再掲）\n札幌,12\n京都,9\n大阪,20\n"
    assert files.cells(text, "region") == {"JP-26": 16, "JP-27": 61}


def test_one_header_row_that_nests(files):
    text = "年,出生数,男,女,死亡数,男,女\n2020,9,5,4,13,7,6\n"
    found = files.cells(text, "measure", "sex", **JAPAN)
    assert list(found.values()) == [4, 5, 9, 6, 7, 13]


def test_bare_birth_orders_across_and_mothers_ages_down(files):
    text = (
        "2020年 全国 出生数\n母の年齢,出生順位,,\n,1,2,3+\n14-,1,-,-\n15-19,20,5,1\n20-,70,50,9\n"
    )
    found = files.cells(text, "age", "birth_order")
    assert (len(found), found["14-", "1"], found["15-19", "2"], found["20+", "3+"]) == (9, 1, 5, 9)


def test_age_groups_cut_over_three_cells_or_two_rows(files):
    down = "全国 2020年 死亡数\n年齢階級,,,総数\n0,～,4歳,5\n5,～,9,6\n10,歳以上,,7\n"
    across = "全国 死亡数\n年次,0～,5～,10歳\n,4歳,9歳,以上\n2020,5,6,7\n"
    starts = "全国 2020年 死亡数\n年齢,総数\n0～,5\n5～,6\n10～,7\n"
    for text in (down, across, starts):
        assert files.cells(text, "age") == {"0-4": 5, "5-9": 6, "10+": 7}


def test_counts_and_rates_named_on_the_axis_of_ages(files):
    text = """
        母の年齢(5歳階級),時間軸(年次),unit,value
        出生数_総数,2020年,人,30
        出生数_19歳以下,2020年,人,10
        出生数_20歳以上,2020年,人,20
        合計特殊出生率,2020年,,1.33
        出生率_15～19歳,2020年,女性人口千対,2.5
        """
    assert files.cells(text, "measure", "age", **JAPAN) == {
        ("births", "all"): 30, ("births", "19-"): 10, ("births", "20+"): 20, ("fertility_rate", "15-19"): 0.0025,
    }  # fmt: skip


def test_the_fathers_age_is_not_the_mothers(files):
    text = "2020年 全国 出生数\n母の年齢,父の年齢,,\n,総数,～29歳,30歳以上\n～29歳,9,5,4\n30歳以上,8,1,7\n"
    assert files.cells(text, "age") == {"29-": 9, "30+": 8}
    files.unrelated("2020年 全国 父の年齢別出生数\n年齢,総数\n～29歳,6\n30歳以上,11\n")


def test_nationals_and_all_residents_stay_apart(files):
    text = """
        国勢調査 令和2年10月1日現在 人口
        ,総数,,日本人,,外国人,
        年齢,男,女,男,女,男,女
        0歳,50,48,47,46,3,2
        """
    assert files.cells(text, "basis", "sex") == {
        ("total", "male"): 50, ("total", "female"): 48, ("japanese", "male"): 47, ("japanese", "female"): 46,
    }  # fmt: skip


def test_a_complete_life_table(files):
    text = """
        第23回 完全生命表（女） 令和2年
        年齢,生存数,死亡数,生存率,死亡率,死力,平均余命
        x,lx,ndx,npx,nqx,μx,ex
        0 週,100000,60,0.9994,0.0006,0.06,87.7
        1,99940,10,0.9999,0.0001,0.01,87.7
        2 月,99900,10,0.9999,0.0001,0.001,87.6
        3,99890,30,0.9997,0.0003,0.001,87.5
        0 年,100000,170,0.9983,0.0017,0.06,87.7
        1,99830,20,0.9998,0.0002,0.0002,86.8
        2,99810,10,0.9999,0.0001,0.0001,85.8
        """
    assert files.cells(text, "measure", "sex", "age") == {
        ("death_probability", "female", "0"): 0.0017,
        ("death_probability", "female", "1"): 0.0002,
        ("death_probability", "female", "2"): 0.0001,
    }


@pytest.mark.parametrize(
    ("head", "measure", "value"),
    [
        ("人口（単位：千人）\n年齢,総数", "population", 12_500),
        ("人口\n,（単位 万人）\n年齢,総数", "population", 125_000),
        (
            "\n年齢,人口（1,000人）".replace("人口（1,000人）", '"人口（1,000人）"'),
            "population",
            12_500,
        ),
        ("\n年齢,人口\n,(千人)", "population", 12_500),
        ("Population (in thousands)\nAge,Both sexes", "population", 12_500),
        ("人口\n※単位：千人\n年齢,総数", "population", 12_500),
        ("死亡率（人口10万対）\n年齢,総数", "death_rate", 0.000125),
        ("\n年齢,死亡率\n,（人口千対）", "death_rate", 0.0125),
        ('"Deaths per 1,000 population"\nAge,Total', "death_rate", 0.0125),
        ("出生率（女性人口千対）\n母の年齢,総数", "fertility_rate", 0.0125),
        ("死亡数・率（人口10万対）\n年齢,率", "death_rate", 0.000125),
        ("死亡数・率（人口10万対）\n年齢,実数", "deaths", 12.5),
    ],
)
def test_units_are_applied_wherever_they_stand(files, head, measure, value):
    assert files.cells(f"{head}\n30歳,12.5\n", "measure", year=2020, **JAPAN) == {measure: value}


def test_a_unit_ends_with_its_table(files):
    text = "表1 2020年 全国 人口（千人）\n年齢,男\n0,400\n表2 死亡数\n年齢,男\n0,800\n"
    assert files.cells(text, "measure") == {"population": 400_000, "deaths": 800}


@pytest.mark.parametrize(
    ("title", "year", "month", "noted"),
    [
        ("人口 令和3年1月1日現在", 2021, 1, False),
        ("人口推計 2021年", 2021, 10, False),
        ("人口 平成24年3月31日現在", 2012, 4, False),
        ("人口 2020年12月31日現在", 2021, 1, False),
        ("Population as of October 1 2021", 2021, 10, False),
        ("人口 2021年", 2021, 10, True),
    ],
)
def test_the_day_of_a_population(files, title, year, month, noted):
    reading = files.read(f"{title}\n年齢,総数\n0,5\n", **JAPAN)
    assert cells(reading, "year", "month") == {(year, month): 5}
    assert any("is assumed" in note for note in reading.notes) == noted
