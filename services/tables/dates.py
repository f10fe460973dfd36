"""A column's dates. The order of day and month is decided for the column as a whole."""

import re
from datetime import date, datetime, timedelta

from domain.loan.terms import FIRST_YEAR, LAST_YEAR
from services.tables.cells import text_of

_MONTHS = (
    *("january", "february", "march", "april", "may", "june"),
    *("july", "august", "september", "october", "november", "december"),
)
_TIME = re.compile(r"[T ,]+[0-9]{1,2}:[0-9]{2}[0-9:.]*\s*(?:[ap]m|z|utc|[-+][0-9:]+)?$", re.IGNORECASE)
_PARTS = re.compile(r"([0-9]{1,4})(?:st|nd|rd|th)?|([a-z]{3,9})")
_MONTH_FORMS = (
    re.compile(r"(?P<year>(?:19|20)[0-9]{2})m?(?P<month>0[1-9]|1[0-2])"),
    re.compile(r"(?P<month>0[1-9]|1[0-2])(?P<year>(?:19|20)[0-9]{2})"),
)
_SERIALS = (10_000, 110_000)  # 1927 to 2201; a smaller number is more likely a year or a count
ORDERS = ("dmy", "mdy")


def readings(cell: object, date_1904: bool = False) -> dict[str, date]:
    """The date under each order of day and month in which the cell is one."""
    if isinstance(cell, date):
        return dict.fromkeys(ORDERS, cell.date() if isinstance(cell, datetime) else cell)
    text = _TIME.sub("", text_of(cell)[:60]).casefold()
    text = next((found.expand(r"\g<year>-\g<month>") for form in _MONTH_FORMS if (found := form.fullmatch(text))), text)
    if named := re.fullmatch(r"([a-z]{3,9})[-/ '.]{0,2}([0-9]{2})", text):  # Mar-26, as spreadsheets show a month
        text = f"1 {named[1]} {named[2]}"
    if serial := re.fullmatch(r"([0-9]{5,6})(?:[.,][0-9]+)?", text):
        if not _SERIALS[0] <= int(serial[1]) <= _SERIALS[1]:
            return {}
        epoch = date(1904, 1, 1) if date_1904 else date(1899, 12, 30)
        return dict.fromkeys(ORDERS, epoch + timedelta(days=int(serial[1])))
    if re.fullmatch(r"[0-9]{8}", text):
        text = f"{text[:4]}-{text[4:6]}-{text[6:]}"
    if _PARTS.sub("", text).strip(" ,./-"):
        return {}
    parts = _PARTS.findall(text)
    numbers = [number for number, _ in parts if number]
    months = [str(n) for _, word in parts if word for n, name in enumerate(_MONTHS, 1) if name.startswith(word)]
    return {order: day for order in ORDERS if (day := _date(numbers, months, order, "." in text))}


def _date(numbers: list[str], months: list[str], order: str, dotted: bool) -> date | None:
    match numbers, months:
        case [year, month, day], [] if len(year) == 4:
            pass
        case [day, month, year], []:
            if order == "mdy" and not dotted:  # no country writes the month first with dots
                day, month = month, day
        case [year, month], [] if len(year) == 4:
            day = "1"
        case [month, year], [] if len(year) == 4:
            day = "1"
        case [day, year], [month]:
            if len(day) == 4:
                day, year = year, day
        case [year], [month] if len(year) == 4:
            day = "1"
        case _:
            return None
    full_year = int(year) + (0 if len(year) != 2 else 2000 if int(year) < 80 else 1900)
    try:
        return date(full_year, int(month), int(day)) if FIRST_YEAR <= full_year <= LAST_YEAR else None
    except ValueError:
        return None


def shown_order(column: list[dict[str, date]]) -> str | None:
    """The order that the column itself shows, if it shows just one."""
    shown = {next(iter(reading)) for reading in column if len(reading) == 1}
    return shown.pop() if len(shown) == 1 else None
