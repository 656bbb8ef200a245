"""Totals and statistics are left out, and named. Data that merely adds up stays."""

import random

import pytest

from frogleap.tables import Options, read_table

HEADER = "item,qty,cost\n"
ITEMS = "A,2,1.5\nB,3,2.7\nC,6,4.1\n"
WORDS = "Apples,2,1.5\nPears,3,2.7\nPlums,6,4.1\n"
DATA = {"qty": [2, 3, 6], "cost": [1.5, 2.7, 4.1]}


def read(text, **options):
    return read_table(text.encode(), Options(**options))


@pytest.mark.parametrize(
    "label",
    [
        *("", "Total", "TOTAL:", "Grand Total", "Q1 total", "Total (EUR)", "All fruit", "Σ", "Summe", "Gesamtergebnis"),
        *(
            "Total général",
            "Totale",
            "Razem",
            "Yhteensä",
            "Összesen",
            "Genel Toplam",
            "Итого",
            "合計",
            "销售合计",
            "합계",
        ),
        *("Σύνολο", "المجموع"),
    ],
)
@pytest.mark.parametrize("on_top", [False, True])
def test_a_total_is_known_in_any_language_above_or_below(label, on_top):
    total = f"{label},11,8.3\n"
    table = read(HEADER + (total + WORDS if on_top else WORDS + total))
    assert (table.data, table.labels) == (DATA, {"item": ["Apples", "Pears", "Plums"]})
    assert f"Row {2 if on_top else 5} " in " ".join(table.notes)


@pytest.mark.parametrize(
    "ending",
    [
        "Kaikki,11,8.3",
        ",,8.3",
        "\nKaikki,11,8.3",
        "---,---,---\n,11,8.3",
        "Total,11,8.4",
        "Total,11,2.77",
        "Total,40,99",
        ",11,2.77",
        ",3.67,2.77",
        "Mean,3.67,2.77\nSD,2.08,1.30",
        "Mittelwert,3.7,2.8\nStabw.,2.1,1.3\nAnzahl,3,3",
        "Min,2,1.5\nMax,6,4.1\nMedian,3,2.7",
        "n,3,3\nMean,3.67,2.77\nCV,56.8%,47.0%",
        "Vidurkis,3.67,2.77\nNuokrypis,2.08,1.30",
        "Sum,11,8.3\nAverage,3.67,2.77",
        "Subtotal,11,8.3\nVAT,,1.66\nTotal,,9.96",
        "\nTax rate,0.2,",
        "\nTax rate:,0.2,0.1",
        "Total,11,8.3\n\nPrinted on 2024-05-01,,\nPage,1,",
    ],
)
def test_what_closes_a_table_is_left_out(ending):
    table = read(f"{HEADER}{ITEMS}{ending}\n")
    assert table.data == DATA
    assert "left out" in " ".join(table.notes)


@pytest.mark.parametrize(
    ("text", "y"),
    [
        ("x,y\n1,1.5\n2,2.7\n3,4.1\n,8.3\n", [1.5, 2.7, 4.1]),
        ("x,y\n1,1.5\n2,2.7\n3,4.1\n,2.77\n", [1.5, 2.7, 4.1]),
        ("x,y\nTotal,8.3\n1,1.5\n2,2.7\n3,4.1\n", [1.5, 2.7, 4.1]),
        ("x,y\n1,1.5\n2,2.7\n3,4.1\nPente,1.3\nR²,0.99\n", [1.5, 2.7, 4.1]),
        ("x,y\n1,1.5\n2,2.7\n4,4.1\n\n7,8.3\n", [1.5, 2.7, 4.1]),
        ("x,y\n12,10.51\n27,22.73\n44,41.19\n83,74.43\n", [10.51, 22.73, 41.19]),
        ("y\n12.31\n45.22\n8.17\n30.05\n19.9\n115.65\n", [12.31, 45.22, 8.17, 30.05, 19.9]),
        ("k,x,y\nOslo,120,10.51\nRome,275,22.73\nBern,44,41.19\nEurope,439,74.43\n", [10.51, 22.73, 41.19]),
        ("x,y\n1,1.5\n2,2.7\n4,4.1\n7,8.3\n", [1.5, 2.7, 4.1]),
        ("m,y\nJan,10\nFeb,12\nMar,15\n2024,37\n", [10, 12, 15]),
        ("k,x,price,y\nNut,10,2.5,25\nBolt,4,10,40\nPin,7,3,21\nFirm,21,,86\n", [25, 40, 21]),
        ("day,y\n2024-01-01,1.5\n2024-01-02,2.7\nTotal,4.2\n", [1.5, 2.7]),
        ("day,y\n2024-01-01,1.5\n2024-01-02,2.7\n,4.2\n", [1.5, 2.7]),
        ("m,y\nJan,1\nFeb,2\nMar,5\nQ1,8\nApr,3\nMay,3\nJun,4\nQ2,10\nYear,18\n", [1, 2, 5, 3, 3, 4]),
        ("k,y\na,1\nb,2\nSubtotal,3\nc,5\nSubtotal,5\nTotal,8\n", [1, 2, 5]),
        ("k,y\na,1.5\nb,2.7\n,4.2\nc,5.1\nd,1.3\n,6.4\n,10.6\n", [1.5, 2.7, 5.1, 1.3]),
        ("g,k,y\nN,a,1\nN,b,2\nN,Total,3\nS,a,5\nS,b,4\nS,Total,9\n", [1, 2, 5, 4]),
        ("g,k,y\nN,a,1\n,b,2\nN Ergebnis,,3\nS,a,5\n,b,4\nS Ergebnis,,9\nGesamtergebnis,,12\n", [1, 2, 5, 4]),
        ("k,y\nNorth,42.5\nOslo,15.2\nBergen,27.3\nSouth,64.9\nRome,51.8\nBari,13.1\nGrand Total,107.4\n",
         [15.2, 27.3, 51.8, 13.1]),
        ("k,y\nOslo,15.2\nBergen,27.3\nNorway,42.5\nRome,51.8\nBari,13.1\nItaly,64.9\n", [15.2, 27.3, 51.8, 13.1]),
        ("k,y\na1,1.5\na2,2.7\nMean A,2.1\nb1,5.1\nb2,1.3\nMean B,3.2\n", [1.5, 2.7, 5.1, 1.3]),
        ("k,y\nMean,2.77\nSD,1.30\nr1,1.5\nr2,2.7\nr3,4.1\n", [1.5, 2.7, 4.1]),
        ("k;y\nA;1.200,50\nB;2.300,25\nSumme;3.500,75\n", [1200.5, 2300.25]),
        ("k,x,y\nA,1,20%\nB,2,30%\nC,4,50%\n,7,100%\n", [0.2, 0.3, 0.5]),
        ("k,x,y\nA,1,1.5\nB,,2.7\nC,4,4.1\n,5,8.3\n", [1.5, 2.7, 4.1]),
    ],
)  # fmt: skip
def test_totals_are_known_by_their_arithmetic_and_place(text, y):
    table = read(text)
    assert table.data["y"] == y
    assert "left out" in " ".join(table.notes)


@pytest.mark.parametrize(
    "text",
    [
        "x,y\n1,1\n2,2\n3,3\n",
        "x,y\n1,12.34\n2,24.68\n3,37.02\n6,74.04\n",
        "x,y\n1,1\n2,1\n3,2\n4,3\n5,5\n6,8\n",
        "x,y\n100,250\n200,350\n300,600\n",
        "x,y\n0,0\n0,0\n0,0\n",
        "y\n1\n1\n2\n4\n8\n16\n32\n",
        "y\n32\n16\n8\n4\n2\n1\n1\n",
        "x,y\n1,1.5\n3,2.5\n2,2\n",
        HEADER + ITEMS + "D,11,8.3\n",
        HEADER + WORDS + "Figs,11,8.3\n",
        "month,x,y\nJan,1,1.1\nFeb,2,2.9\nMar,4,5.2\nApr,7,9.2\n",
        "day,y\n2024-01-01,10.51\n2024-01-02,22.73\n2024-01-03,41.19\n2024-01-04,74.43\n",
        "k,y\ncount,4\nmean,310.1\nstd,616.4\nmin,-2.5\n50%,4.2\nmax,1234.7\n",
        "firm,y\nShell,12\nTotal,9\nEni,7\n",
        "state,y\nND,12\nNE,9\nSD,7\n",
        "who,y\nAnn,12\nBo,9\nMax,7\n",
        "analyte,y\nNitrate,1.2\nAmmonia,0.4\nTotal phosphorus,0.07\n",
        "k,y\nA,1.2\nB,2.9\n,7.5\n",
        "k,note,y\nA,new,1\nB,old,2\nC,,3\n",
    ],
)
def test_data_that_merely_adds_up_or_sounds_like_a_total_stays(text):
    assert read(text).rows == text.count("\n") - 1


def test_a_row_in_doubt_is_mentioned_and_either_choice_can_be_undone():
    doubtful = HEADER + WORDS + "Figs,11,8.3\n"
    assert "perhaps a total, a statistic or a detail: row 5" in " ".join(read(doubtful).notes)
    assert read(doubtful, skip_rows=[5]).data == DATA
    assert read(HEADER + WORDS + "Total,11,8.3\n", keep_rows=[5]).data["qty"] == [2, 3, 6, 11]


def test_a_total_is_still_known_when_one_of_its_rows_or_columns_is_not_wanted():
    assert read(HEADER + WORDS + ",11,8.3\n", skip_rows=[3], columns=["qty"]).data == {"qty": [2, 6]}


def test_every_subtotal_of_a_long_table_is_found():
    draw = random.Random(1)
    groups = [[draw.randrange(1, 10**5) for _ in range(draw.randrange(2, 30))] for _ in range(150)]
    lines = [f"{line}\n" for group in groups for line in (*(f"part,{cost}" for cost in group), f"batch,{sum(group)}")]
    table = read("kind,cost\n" + "".join(lines))
    assert table.data["cost"] == [cost for group in groups for cost in group]
    assert "138 more" in " ".join(table.notes)


def test_random_measurements_lose_no_row():
    draw = random.Random(2)
    for _ in range(150):
        width, height, digits = draw.randint(1, 3), draw.randint(2, 12), draw.randint(0, 2)
        labels = draw.choice([[""] * 12, [f"s{k}," for k in range(12)], ["ab,", "cd,", "ef,", "gh,"] * 3])
        rows = [",".join(f"{draw.uniform(0, 10):.{digits}f}" for _ in range(width)) for _ in range(height)]
        text = "k," * bool(labels[0]) + ",".join("xyz"[:width]) + "\n" + "\n".join(map(str.__add__, labels, rows))
        assert read(text).rows == height, text
