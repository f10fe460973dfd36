import io
import json
import random
import zipfile
from contextlib import suppress
from datetime import date

import numpy as np
import openpyxl
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from openpyxl.utils.datetime import CALENDAR_MAC_1904

from domain.errors import InputError
from services.language.numbers import PLAIN, NumberStyle
from services.policy.file import decode, policy_of, sample_policy
from services.samples import file_kinds as intakes
from services.system.files import write_bytes
from services.system.log import log_unexpected
from services.tables import workbooks
from services.tables.columns import AmbiguityError
from services.tables.dates import readings
from services.tables.reader import read_table, source_of
from services.tables.report import of_columns
from services.tables.writer import write_reports
from services.tapes.columns import TAPE
from services.tapes.loans import read_tape
from services.tapes.valuation import price_tape
from tests.services.tables import tape_forms
from tests.support import FIXTURES, quote_for, table_of


@settings(max_examples=400)
@given(tape_forms.loans, tape_forms.forms)
def test_a_tape_in_any_form_gives_the_same_loans(loans, form):
    policy = sample_policy()
    table = source_of(tape_forms.written(loans, form), "tape").full_table(TAPE)
    tape = read_tape(table, policy)
    grades = [policy.grade_names[grade] for grade in tape.borrowers.grade]
    lgd = [None if np.isnan(value) else value for value in table.numbers("lgd")]
    columns = (
        table.texts("id"),
        table.texts("borrower"),
        tape.amount,
        tape.periods,
        tape.rate,
        grades,
        table.dates("start").tolist(),
        lgd,
    )
    assert [list(row) for row in zip(*columns, strict=True)] == [
        [loan[name] for name in tape_forms.COLUMNS] for loan in loans
    ]
    assert not table.problems
    assert len(table.skipped) == sum({"title": 1, "note": 1, "total": 2}.get(kind, 0) for kind in form["clutter"])


def workbook(rows, change=lambda book: None):
    book, file = openpyxl.Workbook(), io.BytesIO()
    for row in rows:
        book.active.append(row)
    change(book)
    book.save(file)
    return file.getvalue()


def test_marks_are_decided_for_the_column_or_asked_about():
    assert table_of("amount;term;pd\n25.000;12;1\n1.250,75;12;1", TAPE).numbers("amount").tolist() == [25_000, 1250.75]
    assert table_of("amount;term;pd;ancillary\n1;1;1;(1,250.50)\n1;1;1;3-", TAPE).numbers("ancillary").tolist() == [
        -1250.5,
        -3,
    ]
    with pytest.raises(AmbiguityError, match=r"25\.000"):
        table_of("amount;term;pd\n25.000;12;1\n3.500;12;1", TAPE).numbers("amount")
    with pytest.raises(AmbiguityError, match="day or the month"):
        table_of("amount,term,pd,start\n1,1,1,03/04/2027", TAPE).dates("start")


def test_a_serial_in_a_1904_workbook_and_a_merged_cell():
    def change(book):
        book.epoch = CALENDAR_MAC_1904
        book.active.merge_cells("C2:C3")

    table = source_of(workbook([["amount", "start", "grade"], [1, 45000, "B1"], [2, 45000]], change), "w").table(TAPE)
    assert (table.dates("start")[0], table.texts("grade").tolist()) == (np.datetime64("2027-03-16"), ["B1", "B1"])


def test_a_formula_with_no_value_is_named():
    table = source_of(workbook([["amount", "term"], ["=1+1", 12], [5, 12]]), "w").table(TAPE)
    table.numbers("amount")
    assert "row 2, column amount: is a formula with no stored value" in str(table.problems[0])


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (workbooks.OLE_SIGNATURE + bytes(600) + "EncryptedPackage".encode("utf-16-le"), "password"),
        (workbook([["amount"], [1]])[:900], "damaged"),
        (workbook([["amount"], [1]], lambda book: book.active.cell(1_000_000, 16_000, 1)), "limit of 2,000 columns"),
        (b"a," * 3000 + b"\n1", "limit of 2,000 columns"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR" + bytes(range(256)), "not a table"),
        (b"", "no rows"),
        (b'amount,term\n"5,12\n6,12\n', "never closed"),
    ],
    ids=range(7),
)
def test_a_file_that_cannot_be_read_says_why(content, cause):
    with pytest.raises(InputError, match=cause):
        source_of(content, "file").table(TAPE)


def test_a_workbook_that_unpacks_too_far_is_refused_unopened(monkeypatch):
    monkeypatch.setattr(workbooks, "MAX_UNPACKED_BYTES", 10**6)
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/workbook.xml", bytes(2 * 10**6))
    with pytest.raises(InputError, match="unpacks"):
        source_of(file.getvalue(), "w")


@pytest.mark.parametrize(
    ("name", "encoding"), [("Иванов и партнёры", "cp1251"), ("Łódź Spółka", "cp1250"), ("Ελληνική Τράπεζα", "cp1253")]
)
def test_other_code_pages(name, encoding):
    assert source_of(f"name;amount\n{name};5".encode(encoding), "t").table(TAPE).texts("borrower")[0] == name


def test_the_lenders_download_and_the_feds_workbook(cli, real_data, tmp_path):
    raw = cli.json(f"price --out {tmp_path}/a.csv", real_data / "lending_club_raw_layout.csv")
    fed = cli.json(f"price --set grade=Ba2 --out {tmp_path}/b.csv", real_data / "main_street_loans.xlsx")
    assert [(result["priced"], result["amount"]) for result in (raw, fed)] == [
        (500, 5_629_925),
        (1830, 17_459_024_461.40),
    ]
    first, monthly = pd.read_csv(tmp_path / "b.csv").iloc[0], 0.0317 / 12
    assert first.payment == round(12_300_000 * monthly / (1 - (1 + monthly) ** -60), 2)


@pytest.mark.parametrize("suffix", [".csv", ".xlsx"])
def test_every_template_reads_back(policy, tmp_path, suffix):
    for intake in intakes.INTAKES.values():
        template = intake.template(policy)
        write_reports(tmp_path / f"t{suffix}", [template])
        assert len(read_table(tmp_path / f"t{suffix}", intake.columns)) == len(template), intake.name


def test_formulas_stay_text_in_a_csv_and_come_back_unchanged(tmp_path):
    names = ["=cmd()", "+Plus Ltd", "-x", "@home"]
    write_reports(tmp_path / "t.csv", [of_columns("T", borrower=names, ancillary=np.array([-1.5, 2, 3, 4]))])
    assert (tmp_path / "t.csv").read_text().splitlines()[1] == "'=cmd(),-1.5"
    assert read_table(tmp_path / "t.csv", TAPE[1:2]).texts("borrower").tolist() == names


def test_a_file_open_in_excel_is_left_whole(tmp_path, monkeypatch):
    def refuse(*_):
        raise PermissionError(13, "in use")

    write_bytes(tmp_path / "t.csv", b"old")
    monkeypatch.setattr(type(tmp_path), "replace", refuse)
    with pytest.raises(InputError, match="open in another program"):
        write_bytes(tmp_path / "t.csv", b"new")
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [b"old"]


def test_the_log_has_no_customer_data(home):
    try:
        int("Mrs Customer")
    except ValueError as error:
        assert "Something went wrong" in log_unexpected(error)
    log = (home / "errors.log").read_text()
    assert ("ValueError" in log, "Customer" in log) == (True, False)


NEARLY_NUMBERS = st.text("0123456789.,'-+()%e /:ymk$€²٣janT", max_size=14) | st.text(max_size=8)


@settings(max_examples=1500)
@given(NEARLY_NUMBERS)
def test_any_text_is_a_value_or_a_clear_error(text):
    for style in (PLAIN, NumberStyle(",", ".")):
        for read in (style.read_money, style.read_percent, style.read_months, style.read_count):
            with suppress(InputError):
                assert np.isfinite(float(read(text)))
    assert all(isinstance(day, date) for day in readings(text).values())


@settings(max_examples=200)
@given(
    st.lists(
        st.lists(NEARLY_NUMBERS | st.sampled_from(["12", "5", "1e99", "1e-99", "0", "100"]), min_size=7, max_size=7),
        min_size=1,
        max_size=4,
    )
)
def test_any_cells_give_figures_or_a_named_problem(policy, rows):
    with suppress(InputError):
        tape = read_tape(
            table_of(pd.DataFrame(rows, columns=["amount", "term", "pd", "rate", "lgd", "start", "maturity"]), TAPE),
            policy,
        )
        assert all(np.isfinite(clv) != (row in tape.table.problems) for row, clv in enumerate(price_tape(tape)["clv"]))


def _places(node):
    for key in node if isinstance(node, dict) else range(min(len(node), 2)):
        yield node, key
        if isinstance(node[key], dict | list):
            yield from _places(node[key])


def test_a_spoiled_policy_is_refused_or_quotes_finite_figures():
    text, draw, refused = (FIXTURES / "published_v1.json").read_text(), random.Random(0), 0
    for _ in range(500):
        document = json.loads(text)
        document["policy"]["products"] = document["policy"]["products"][:1]
        node, key = draw.choice(list(_places(document["policy"])))
        node[key] = draw.choice([None, -1, 0, 100, 1e308, -1e308, float("nan"), "", "x", [], {}, [[]], True, 1e-300])
        try:
            quote = quote_for(
                policy_of(decode(json.dumps(document).encode(), "p"), "p"), grade="", factors=(("net_margin", 3.0),)
            )
        except InputError:
            refused += 1
        else:
            assert np.isfinite(
                [quote.profit.clv, quote.offer.apr, quote.exposure.pd, quote.response.take_up or 0]
            ).all()
    assert 200 < refused < 500


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("amount,Tenor (days),grade\n9000,90,B1", "days"),
        ("amount,term,grade,Interest rate (% per month)\n9000,12,B1,1.5", "a year"),
        ("amount,term,grade,Arrangement fee (%)\n9000,12,B1,1.5", "money"),
        ("amount,term,pd,lgd\n9000,12,0.02,0.45", "could mean"),
        ("amount,term,grade\n$9000,12,B1\n¥9000,12,B1", "mixes"),
    ],
)
def test_a_wrong_unit_is_not_passed_over(policy, text, cause):
    with pytest.raises(InputError, match=cause):
        read_tape(table_of(text, TAPE), policy)


def test_doubtful_scales_are_settled_or_noted(policy):
    tape = read_tape(table_of("amount,term,rate,pd,lgd\n5.105E+03,12,7.5,0.02,0.45", TAPE, rates_as="fraction"), policy)
    assert (tape.amount[0], tape.rate[0], tape.borrowers.pd[0], tape.borrowers.own["lgd"][0]) == (5105, 7.5, 2, 45)
    notes = read_tape(
        table_of("Amounts in thousands\namount,term,rate,grade\n9,12,7.5,B1\n8,12,0.08,B1", TAPE), policy
    ).table.warnings()
    assert ["thousands" in notes[0], "0.08" in notes[1]] == [True, True]


def test_totals_as_wide_as_a_loan_are_skipped_and_a_borrower_called_total_is_not(policy):
    rows = [
        "A,1000",
        "B,2500",
        "Total,3500",
        "Total Logistics,700",
        "D,900",
        "North Total,1600",
        "Total portfolio,5100",
    ]
    tape = read_tape(table_of("name,amount,term,grade\n" + "".join(f"{row},12,B1\n" for row in rows), TAPE), policy)
    assert (tape.total_amount, len(tape.table.skipped)) == (5100, 3)


def test_a_table_that_starts_far_from_the_corner_keeps_its_formats_and_row_numbers():
    def change(book):
        book.active.move_range("A1:B2", rows=4, cols=2)
        book.active["D6"].number_format = "0.0%"

    table = source_of(workbook([["amount", "rate"], [900, 0.075]], change), "w").table(TAPE)
    assert (table.numbers("amount")[0], table.numbers("rate")[0], table.row_numbers[0]) == (900, 7.5, 6)
