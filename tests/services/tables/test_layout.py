"""Finding the table: what stands over it, between its rows and around it."""

from datetime import date

import numpy as np
import pytest

from domain.errors import InputError
from services.tables.columns import Column, Kind, ReadOptions
from services.tables.dates import readings
from services.tables.reader import source_of

COLUMNS = [
    Column("amount", Kind.MONEY, required=True),
    Column("rate", Kind.PERCENT, "interest_rate"),
    Column("grade", Kind.TEXT),
]
LOANS = "id,amount,rate,grade\nL1,1200.50,7.5,A\nL2,450.25,8.25,B\nL3,800,6.9,A\nL4,2500,6.4,C\n"
YEARS = np.random.default_rng(1).gamma(2, [0.2, 0.5, 1.5], (12, 3))


def read(text, columns=(), **options):
    return source_of(text.encode(), "file").full_table(columns, ReadOptions(**options))


def lines(rows):
    return "".join(",".join(c if isinstance(c, str) else f"{c:.3f}" for c in row) + "\n" for row in rows)


@pytest.mark.parametrize("statistic", [np.sum, np.mean, np.median, np.min, np.max])
@pytest.mark.parametrize("label", ["", "Ensemble", "Overall"])
def test_a_summary_row_is_found_whatever_it_is_called(statistic, label):
    rows = [[str(2000 + year), *row] for year, row in enumerate(YEARS)]
    table = read("year,A,B,C\n" + lines([*rows, [label, *statistic(YEARS, axis=0).round(2)]]))
    assert (len(table), [each.row for each in table.skipped]) == (12, [14])


@pytest.mark.parametrize("statistic", [np.sum, np.mean])
def test_a_summary_is_found_where_rows_have_no_names(statistic):
    assert len(read("A,B,C\n" + lines([*YEARS, statistic(YEARS, axis=0)]))) == 12


@pytest.mark.parametrize("statistic", [np.sum, np.mean, np.median, np.min, np.max])
def test_a_summary_column_is_found_and_reported(statistic):
    table = read("A,B,C,X\n" + lines([*row, statistic(row)] for row in YEARS))
    assert table.series_headings() == ["A", "B", "C"]
    assert 'Skipped column "X"' in table.reading()[-1]


@pytest.mark.parametrize(
    ("text", "skipped"),
    [
        (LOANS + ",4951,7.0,\n", [6]),
        (LOANS + "Portfolio,4950.75,6.96,\n", [6]),
        (LOANS + "Weighted average,,6.96,\n", [6]),
        (LOANS + ",4950.75,,\nL5,100,5,A\nL6,300,5,A\n,400,,\n,5350.75,,\n", [6, 9, 10]),
        (LOANS.replace("\n", "\n,4950.75,,\n", 1), [2]),
        (LOANS + "L5,4950.75,7,A\n", []),
        (LOANS + ",999,7,A\n", []),
        (LOANS + "L5,,,\nL6,100,5,A\n", []),
        ("id,amount,rate\n1,500,5\n2,500,5\n3,1000,5\n", []),
        ("amount,rate,grade\n500,5,A\n500,5,A\n1000,5,A\n", []),
        ("name,amount,rate\nAnn,100,5\nBo,200,6\nCy,300,7\nMax,300,7\n", []),
        ("view,amount,rate\nGood,100,5\nAverage,250,6\nPoor,300,7\nAverage,120,9\n", []),
        ("date,amount\n2025-01-01,101.37\n2025-02-01,250.11\n2025-03-01,99.01\n2025-04-01,450.49\n", []),
    ],
)
def test_totals_are_told_from_loans(text, skipped):
    assert [each.row for each in read(text, COLUMNS).skipped] == skipped


def test_chance_does_not_make_summaries():
    random = np.random.default_rng(2)
    for _ in range(100):
        rows = random.integers(1, 6, (random.integers(3, 9), 3)) * [5000, 12, 1.5]
        table = read("amount,term,rate\n" + "".join(f"{a:g},{b:g},{c:g}\n" for a, b, c in rows))
        assert (table.skipped, len(table.series_headings())) == ([], 3)


XML_ROW = '<Row><Cell><Data ss:Type="Number">{}</Data></Cell><Cell ss:Index="3" ss:StyleID="p"><Data ss:Type="Number">{}</Data></Cell>{}</Row>'  # noqa: E501
FORMS = {
    "units": "amount,rate,grade\nEUR '000,bps,\n1.2,750,A\n45,825,A\n",
    "stacked": "Loan,Interest,Grade\nAmount,Rate,\n1200,7.5,A\n45000,8.25,A\n",
    "sections": "grade,amount,rate,id\nA\n,1200,7.5,x\n,45000,8.25,y\n",
    "aligned": "Loans at year end\n\nName of firm     Amount  Interest rate Grade\n------------   ------\n"
    "Old Mill Ltd   1,200.00            7.5 A\nBo            45,000.00           8.25 A\n",
    "grouped": "Details,Values,\ngrade,amount,rate\n,-,-\nA,1200,7.5\nA,45000,8.25\n",
    "html": "<html><table><tr><td colspan=3>Loans<tr><th>Grade<th>Amount<th>Rate"
    "<tr><td rowspan=2>A<td>1&nbsp;200<td>7.5%<tr><td><b>45</b>000<td>8.25%</table>",
    "xml": '<?xml version="1.0"?><Workbook xmlns="urn:s" xmlns:ss="urn:s"><Styles><Style ss:ID="p">'
    '<NumberFormat ss:Format="Percent"/></Style></Styles><Worksheet ss:Name="S"><Table><Row>'
    + "".join(f"<Cell><Data>{name}</Data></Cell>" for name in ("amount", "", "rate", "grade"))
    + "</Row>"
    + XML_ROW.format(1200, 0.075, '<Cell ss:MergeDown="1"><Data>A</Data></Cell>')
    + XML_ROW.format(45000, 0.0825, "")
    + "</Table></Worksheet></Workbook>",
}


@pytest.mark.parametrize("form", FORMS)
def test_each_form_gives_the_same_loans(form):
    table = read(FORMS[form], COLUMNS)
    assert list(table.numbers("amount")) == [1200, 45000]
    assert list(table.numbers("rate")) == [7.5, 8.25]
    assert list(table.texts("grade")) == ["A", "A"]


def test_a_page_cut_short_is_refused():
    with pytest.raises(InputError, match="cut short"):
        read(FORMS["html"][:-12])


@pytest.mark.parametrize("text", ["Mar-26", "202603", "032026", "2026M03", "March '26", "2026-03"])
def test_a_month_is_its_first_day(text):
    assert set(readings(text).values()) == {date(2026, 3, 1)}


@pytest.mark.parametrize("has_ids", [True, False])
def test_a_long_file_loses_its_total_and_nothing_else(has_ids):
    amounts = np.random.default_rng(3).integers(1000, 900_000, 2000)
    text = "id," * has_ids + "amount,rate\n" + "".join(f"{at}," * has_ids + f"{a},7\n" for at, a in enumerate(amounts))
    assert len(read(text)) == len(read(text + "," * has_ids + f"{amounts.sum()},7\n")) == 2000
