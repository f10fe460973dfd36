"""A result is written as its input was, and a loan's figures do not depend on the rest of its tape."""

import csv
import io

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from openpyxl import load_workbook

from benchmarks.tapes import mixed_loans
from services.policy.file import sample_policy
from services.tables.reader import frame_table
from services.tables.report import Dialect
from services.tables.text_files import guarded, lines_of
from services.tapes.columns import TAPE
from services.tapes.loans import read_tape
from services.tapes.valuation import price_tape
from ui.launch import launch

ROWS = [
    ["id", "amount", "term", "rate", "grade"],
    ["Müller; A, B", "10000.5", "36", "7.25", "Ba1"],
    ["=1+1", "25000.75", "60", "9.5", "B1"],
]


def priced(folder, name, separator, mark, out, encoding="utf-8"):
    with (folder / name).open("w", newline="", encoding=encoding) as file:
        csv.writer(file, delimiter=separator).writerows([cell.replace(".", mark) for cell in row] for row in ROWS)
    assert launch(["price", str(folder / name), "--out", str(folder / out)]) == 0
    return folder / out


@pytest.mark.parametrize(
    ("name", "separator", "mark", "out", "written"),
    [
        ("in.csv", ";", ",", "out.csv", ";"),
        ("in.csv", ";", ".", "out.csv", ";"),
        ("in.csv", ",", ",", "out.csv", ","),
        ("in.csv", "|", ".", "out.csv", "|"),
        ("in.csv", "\t", ",", "out.csv", "\t"),
        ("in.tsv", "\t", ",", "out.csv", ";"),
        ("in.csv", ";", ",", "out.tsv", "\t"),
    ],
)
def test_a_result_has_the_separator_and_mark_of_its_input(tmp_path, name, separator, mark, out, written):
    plain = pd.read_csv(priced(tmp_path, "plain.csv", ",", ".", "usual.csv"))
    path = priced(tmp_path, name, separator, mark, out, "cp1252")
    result = pd.read_csv(path, sep=written, decimal=mark)
    pd.testing.assert_frame_equal(result, plain, check_exact=True)
    assert list(result["id"]) == ["Müller; A, B", "'=1+1"]
    assert launch(["price", str(path), "--out", str(tmp_path / "again.csv")]) == 0
    assert "10000" + mark + "5" in (tmp_path / "again.csv").read_text("utf-8-sig")


def test_a_workbook_holds_numbers_and_says_how_the_file_was_read(tmp_path):
    loans, reading = load_workbook(priced(tmp_path, "in.csv", ";", ",", "out.xlsx")).worksheets
    assert [cell.value for cell in loans[3][:4]] == ["=1+1", 25000.75, 60, 9.5]
    assert loans["A3"].data_type == "s"
    assert reading["A1"].value == "How in.csv was read"
    assert '"amount"' in reading["A2"].value


@settings(max_examples=150, derandomize=True, deadline=None)
@given(
    st.lists(st.tuples(st.text('a1=-+@",;\t\r\n .é', max_size=4), st.floats(), st.floats()), min_size=1, max_size=4),
    st.sampled_from(",;\t|"),
    st.sampled_from(".,"),
)
def test_the_csv_module_reads_back_every_text_and_every_digit(rows, separator, mark):
    texts, *figures = zip(*rows, strict=True)
    lines = lines_of([texts, *map(np.array, figures)], Dialect(separator, mark))
    for (text, *cells), (own, *values) in zip(
        csv.reader(io.StringIO(lines, newline=""), delimiter=separator), rows, strict=True
    ):
        assert text == guarded(own)
        assert not any(("," if mark == "." else ".") in cell for cell in cells)
        read = [float(cell.replace(",", ".")) if cell else None for cell in cells]
        assert read == [value if np.isfinite(value) else None for value in values]


@pytest.mark.parametrize("day_count", ["30/360", "actual/360"])
def test_a_loan_in_a_large_mixed_batch_is_valued_as_it_is_alone(day_count):
    """The IRR was once bracketed on the first loan's calendar, which put a few others' at the bracket's end."""
    policy = sample_policy()
    loans = mixed_loans(1500).assign(product="Personal loan", frequency="monthly", day_count=day_count)

    def valued(frame):
        return pd.DataFrame(price_tape(read_tape(frame_table(frame, TAPE), policy)))

    together = valued(loans)
    assert not together["irr"].round(9).isin([130, 220, 360, 600]).any()
    for row in [*range(12), *together["irr"].nlargest(6).index]:
        np.testing.assert_allclose(valued(loans.iloc[[row]]).iloc[0], together.iloc[row], rtol=1e-9, atol=1e-9)
