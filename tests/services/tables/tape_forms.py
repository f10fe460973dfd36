"""Writes one list of loans in the many ways that banks save them."""

import csv
import io
from datetime import date, datetime

import openpyxl
import xlwt
from hypothesis import strategies as st
from odf import opendocument
from odf import table as odf_table
from odf import text as odf_text
from openpyxl.utils.datetime import CALENDAR_MAC_1904

COLUMNS = ("id", "borrower", "amount", "term", "rate", "grade", "start", "lgd")
NAMES = ["Müller & Söhne", "Total Logistics", 'The "Old" Mill; Ltd', "Café, Bar", "=SUM(A1)", "two\nlines"]
loans = st.lists(
    st.fixed_dictionaries(
        {
            "borrower": st.sampled_from(NAMES),
            "amount": st.integers(100_000, 5_000_000_000).map(lambda cents: cents / 100),
            "term": st.sampled_from([12, 36, 60]),
            "rate": st.integers(101, 2999).map(lambda points: points / 100),
            "grade": st.sampled_from(["Baa2", "B1"]),
            "start": st.dates(date(2001, 1, 1), date(2040, 1, 1)),
            "lgd": st.sampled_from([None, 45.0]),
        }
    ),
    min_size=1,
    max_size=8,
    # One row shows which of day and month comes first, as nearly any real file does.
).map(
    lambda rows: [
        {"id": f"{number:05}", **row} for number, row in enumerate([rows[0] | {"start": date(2027, 3, 25)}, *rows])
    ]
)
forms = st.fixed_dictionaries(
    {
        "kind": st.sampled_from(["csv", "csv", "csv", "xlsx", "xlsx 1904", "xls", "ods"]),
        "encoding": st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
        "separator": st.sampled_from(",;\t|"),
        "line_end": st.sampled_from(["\n", "\r\n", "\r"]),
        "marks": st.sampled_from(
            [(".", ""), (".", ","), (",", "."), (",", " "), (",", "\u00a0"), (".", "'"), (".", "indian")]
        ),
        "money": st.sampled_from(["{}", "${}", "{} €", "EUR {}"]),
        "percent": st.sampled_from(["{}", "{}%", " {} %"]),
        "term": st.sampled_from([str, " {} months".format, lambda months: f"{months // 12} years"]),
        "date": st.sampled_from(["%Y-%m-%d", "%d/%m/%Y", "%m/%d/%Y", "%d.%m.%Y", "%d %b %Y", "serial"]),
        "gap": st.sampled_from(["", "NA", "n/a", "-", "NULL"]),
        "case": st.sampled_from([str, str.upper, str.lower]),
        "headings": st.sampled_from(
            [
                None,
                [
                    "Loan ID",
                    " Customer Name",
                    "Loan Amount (EUR)",
                    "Tenor",
                    "Interest rate %",
                    "Rating",
                    "Start Date",
                    "LGD",
                ],
            ]
        ),
        "clutter": st.sets(st.sampled_from(["sep", "title", "blank", "note", "total", "margin", "later sheet"])),
    }
)


class Share(float):
    """A fraction in a cell that is formatted as a percent."""


def _number(value, marks):
    (whole, part), (decimal, group) = f"{value:.2f}".split("."), marks
    if group == "indian":
        head = whole[:-3]
        return (
            ",".join([*reversed([head[max(end - 2, 0) : end] for end in range(len(head), 0, -2)]), whole[-3:]])
            + f".{part}"
        )
    return f"{int(whole):,}".replace(",", group) + decimal + part


def _rows(loans, form):
    is_text, clutter, rows = form["kind"] == "csv", form["clutter"], []
    epoch = date(1904, 1, 1) if form["kind"] == "xlsx 1904" else date(1899, 12, 30)
    for number, loan in enumerate(loans):
        is_typed = not is_text and number % 2 == 1  # a workbook mixes real values with text
        day = (loan["start"] - epoch).days if form["date"] == "serial" else loan["start"].strftime(form["date"])
        amount, rate = (
            form["money"].format(_number(loan["amount"], form["marks"])),
            form["percent"].format(_number(loan["rate"], form["marks"])),
        )
        rows.append(
            [
                loan["id"],
                loan["borrower"],
                loan["amount"] if is_typed else amount,
                form["term"](loan["term"]),
                Share(loan["rate"] / 100) if is_typed else rate,
                form["case"](loan["grade"]),
                loan["start"] if is_typed else day,
                form["gap"] if loan["lgd"] is None else "45",
            ]
        )
    rows[1:1] = [[]] * ("blank" in clutter) + [["Loans moved from the old system"]] * ("note" in clutter)
    rows.insert(0, [form["case"](heading) for heading in form["headings"] or COLUMNS])
    rows[:0] = [["Loan report, all branches"], []] * ("title" in clutter)
    rows += [["Total", "", "123456"], [], ["* Figures are unaudited"]] * ("total" in clutter)
    return [[""] * ("margin" in clutter) + row for row in rows]


def _xlsx(sheets, form, file):
    book = openpyxl.Workbook()
    book.epoch = CALENDAR_MAC_1904 if form["kind"] == "xlsx 1904" else book.epoch
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for line, row in enumerate(rows, 1):
            for place, value in enumerate(row, 1):
                cell = sheet.cell(line, place, float(value) if isinstance(value, Share) else value)
                if isinstance(value, str):
                    cell.data_type = "s"
                elif isinstance(value, Share):
                    cell.number_format = "0.00%"
    book.save(file)


def _xls(sheets, _, file):
    book, styles = (
        xlwt.Workbook(),
        {Share: xlwt.easyxf(num_format_str="0.00%"), date: xlwt.easyxf(num_format_str="yyyy-mm-dd")},
    )
    for name, rows in sheets.items():
        sheet = book.add_sheet(name)
        for line, row in enumerate(rows):
            for place, value in enumerate(row):
                sheet.write(line, place, value, styles.get(type(value), xlwt.Style.default_style))
    book.save(file)


def _ods(sheets, _, file):
    book = opendocument.OpenDocumentSpreadsheet()
    for name, rows in sheets.items():
        sheet = odf_table.Table(name=name, parent=book.spreadsheet)
        for row in rows:
            line = odf_table.TableRow(parent=sheet)
            for value in row:
                if isinstance(value, date | datetime):
                    odf_table.TableCell(parent=line, valuetype="date", datevalue=value.isoformat())
                elif isinstance(value, str):
                    odf_text.P(text=value, parent=odf_table.TableCell(parent=line, valuetype="string"))
                else:
                    odf_table.TableCell(
                        parent=line, valuetype="percentage" if isinstance(value, Share) else "float", value=value
                    )
    book.write(file)


def written(loans, form):
    rows = _rows(loans, form)
    if form["kind"] == "csv":
        text = io.StringIO()
        text.write(f"sep={form['separator']}{form['line_end']}" * ("sep" in form["clutter"]))
        quoting = csv.QUOTE_ALL if form["line_end"] == "\r" else csv.QUOTE_MINIMAL
        csv.writer(text, delimiter=form["separator"], lineterminator=form["line_end"], quoting=quoting).writerows(rows)
        return text.getvalue().encode(form["encoding"])
    cover = {"Read me": [["Prepared by", "Finance"], ["Date", "today"]]} if "later sheet" in form["clutter"] else {}
    file = io.BytesIO()
    {"xls": _xls, "ods": _ods}.get(form["kind"], _xlsx)(cover | {"Loans": rows}, form, file)
    return file.getvalue()
