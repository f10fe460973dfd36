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
