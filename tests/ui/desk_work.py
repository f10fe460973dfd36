"""What an officer does at the Quote page, step by step."""

from tests.support import pdf_pages
from tests.ui.driving import fill, press

BORROWER = {"name": "Harbour Bakery", "sector": "Services", "grade": "Ba1"}


def begin(page, **typed):
    """From a blank form, with a borrower unless `typed` gives another."""
    press(page, "New")
    fill(page.form.fields, **BORROWER | typed)


def printed(page, user, folder):
    """The pages of the sheet that is chosen in the bar."""
    user.paths = [folder / "sheet.pdf"]
    press(page, "PDF…")
    return pdf_pages(folder / "sheet.pdf")


def add_part(page, title, **typed):
    """Through the Add… menu. Returns the new line."""
    parts = page.form.parts
    parts.menu.aboutToShow.emit()
    (action,) = [action for action in parts.menu.actions() if action.text() == title]
    assert action.isEnabled()
    action.trigger()
    fill(parts.lines[-1].fields, **typed)
    return parts.lines[-1]
