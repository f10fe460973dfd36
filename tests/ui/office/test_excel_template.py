"""The bank's Excel template, from the editor to the customer; and the two writers of reports."""

from base64 import b64encode
from datetime import date
from io import BytesIO
from zipfile import ZIP_DEFLATED, ZipFile

import openpyxl
import pytest
from openpyxl.drawing.image import Image
from openpyxl.styles import Font
from openpyxl.workbook.defined_name import DefinedName
from PIL.Image import new as new_picture
from python_calamine import CalamineWorkbook

from domain.errors import InputError
from services.desk.quoting.make import make_quote
from services.desk.quoting.request import example_request
from services.desk.views.workbook import read_template, write_starter, write_workbook
from services.language.numbers import PLAIN
from services.policy.file import write_policy
from services.policy.signing import read_published
from services.tables import writer
from services.tables.cells import Percent
from services.tables.report import of_rows
from tests.ui.driving import fill, open_tab, press


def editor_of(window):
    page = window.open_page("Policy")
    open_tab(page.tabs, "Edit and publish")
    return page.draft


def starter(folder, edit=lambda book: None):
    write_starter(path := folder / "template.xlsx")
    edit(book := openpyxl.load_workbook(path))
    book.save(path)
    return path


def named(book, name):
    ((sheet, place),) = book.defined_names[name].destinations
    return book[sheet][place.replace("$", "")]


def point(name, place):
    return lambda book: book.defined_names.add(DefinedName(name, attr_text=place))


def holding(policy, path):
    return policy.changed(excel_template=b64encode(path.read_bytes()).decode())


def test_a_template_goes_from_the_editor_to_the_customer(window, user, policy, tmp_path):
    tab = editor_of(window)
    field = tab.editors["Name and dates"].fields["excel_template"]
    user.paths = [path := tmp_path / "ours.xlsx"]
    press(field, "Save a starter template…")
    book = openpyxl.load_workbook(path)
    new_picture("RGB", (8, 8)).save(logo := BytesIO(), "PNG")
    book["Quote"].add_image(Image(logo), "D3")
    book["Quote"]["D1"], book["Schedule"]["C2"].font = "=SUM(Schedule!C:C)", Font(italic=True)
    named(book, "amount").number_format = "0.0"
    point("ammount", "Quote!$D$1")(book)
    book.save(path)
    (tmp_path / "text.xlsx").write_text("no workbook")
    user.paths = [path, tmp_path / "text.xlsx"]
    press(field, "Choose…")
    assert "ammount" in field.reading.text()
    press(field, "Choose…")
    assert "not an .xlsx workbook" in field.error.text()
    assert tab.check()
    user.paths = [tmp_path / "policy.json"]
    tab.publisher.name.put("Pricing")
    press(tab, "Publish…")
    window.workspace.use(read_published(tmp_path / "policy.json").policy)

    page = window.open_page("Quote")
    fill(page.form.fields, name="=1+1", amount="20000", term="48", rate="8", grade="Baa2", sector=policy.sectors[0])
    user.paths = [tmp_path / "quote.xlsx"]
    press(page, "Excel…")
    book = openpyxl.load_workbook(tmp_path / "quote.xlsx")
    assert [named(book, name).value for name in ("amount", "interest_rate", "payment")] == [20_000, 0.08, 488.26]
    assert (named(book, "borrower").value, named(book, "borrower").data_type) == ("=1+1", "s")
    assert named(book, "issued").value.date() == date.today()
    assert (named(book, "amount").number_format, book["Quote"]["D1"].value) == ("0.0", "=SUM(Schedule!C:C)")
    assert (book["Schedule"]["C49"].font.italic, len(book["Quote"]._images)) == (True, 1)
    rows = list(book["Schedule"].values)[1:]
    assert (len(rows), round(sum(row[4] for row in rows), 2), rows[-1][7]) == (48, 20_000, 0)
    assert "not the statutory disclosure" in named(book, "notices").value
    assert ("Pending approval" in named(book, "notices").value) == page.quote.is_pending

    tab = editor_of(window)
    press(tab.editors["Name and dates"].fields["excel_template"], "Remove")
    assert tab.check()
    assert window.workspace.draft.excel_template == ""


@pytest.mark.parametrize(
    "edit",
    [
        lambda book: book.defined_names.pop("notices"),
        lambda book: setattr(book["Quote"].row_dimensions[1], "hidden", True),
        lambda book: setattr(book["Quote"].column_dimensions["B"], "hidden", True),
        lambda book: setattr(book["Quote"], "print_area", "A2:B30"),
    ],
)
def test_notices_that_would_not_be_seen_get_the_first_sheet(edit, policy, tmp_path):
    product = policy.products[0]
    quote = make_quote(example_request(product, policy.middling_grade(product)), policy, date(2026, 3, 2))
    write_workbook(tmp_path / "quote.xlsx", quote, holding(policy, starter(tmp_path, edit)), PLAIN)
    sheet = openpyxl.load_workbook(tmp_path / "quote.xlsx").active
    assert (sheet.title, "not the statutory disclosure" in sheet["A1"].value) == ("Notices", True)


@pytest.mark.parametrize(
    ("edit", "cause"),
    [
        (lambda book: book.defined_names.clear(), "no cell with a name"),
        (point("amount", "#REF!"), "must stand for one cell"),
        (point("amount", "Quote!$D$1:$D$4"), "must stand for one cell"),
        (point("amount", "Quote!$B$1"), "two names"),
        (lambda book: book["Schedule"].cell(30, 3, "=SUM(C2:C29)"), "C30 is in use"),
        (lambda book: book["Quote"].cell(1, 4, "='[rates.xlsx]Sheet1'!A1"), "links to other files"),
    ],
)
def test_a_template_that_cannot_be_filled_is_refused(edit, cause, tmp_path):
    with pytest.raises(InputError, match=cause):
        read_template(starter(tmp_path, edit))


@pytest.mark.parametrize(
    ("part", "text", "times", "cause"),
    [
        ("xl/vbaProject.bin", "0", 1, "macros"),
        ("xl/externalLinks/externalLink1.xml", "<a/>", 1, "links"),
        ("xl/media/large.bin", "0", 11_000_000, "unpacks to more"),
        ("xl/worksheets/sheet9.xml", '<mergeCell ref="A1:XFD99999"/>', 1, "merges"),
        ("xl/drawings/drawing9.xml", "<sp/>", 1, "text boxes"),
    ],
)
def test_a_template_with_more_than_cells_and_pictures_is_refused(part, text, times, cause, tmp_path):
    with ZipFile(path := starter(tmp_path), "a", ZIP_DEFLATED) as package:
        package.writestr(part, text * times)
    with pytest.raises(InputError, match=cause):
        read_template(path)


def test_the_command_line_fills_the_template(cli, policy, tmp_path):
    write_policy(holding(policy, starter(tmp_path)), tmp_path / "policy.json")
    loan = ("--amount", "20000", "--term", "48", "--rate", "8", "--grade", "Baa2", "--name", "Acme")
    assert cli.run("quote", *loan, "--policy", tmp_path / "policy.json", "--excel", tmp_path / "quote.xlsx") == 0
    book = openpyxl.load_workbook(tmp_path / "quote.xlsx")
    assert (named(book, "borrower").value, named(book, "payment").value) == ("Acme", 488.26)


@pytest.mark.parametrize("large_cells", [0, 1000])
def test_both_writers_keep_text_and_types(large_cells, monkeypatch, tmp_path):
    monkeypatch.setattr(writer, "LARGE_CELLS", large_cells)
    texts = ["=1+1", "#N/A", "007", " a\x01b ", "_x0041_", "<b>&é"]
    rows = [(text, 1.5, date(2026, 3, 2), Percent(8.0)) for text in texts]
    report = of_rows("A/B\x01", {"=Name": None, "Sum": 2, "Day": None, "Rate": None}, rows)
    writer.write_reports(path := tmp_path / "report.xlsx", [report])
    read = CalamineWorkbook.from_path(str(path)).get_sheet_by_name("A B").to_python()
    assert read == [["=Name", "Sum", "Day", "Rate"], *([text, 1.5, date(2026, 3, 2), 0.08] for text in texts)]
    sheet = openpyxl.load_workbook(path).active
    assert (sheet.freeze_panes, sheet["B2"].number_format, sheet["A1"].font.bold) == ("A2", "#,##0.00", True)
