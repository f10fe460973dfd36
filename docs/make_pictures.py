"""Takes the manual's pictures from the real window, on the sample policy: `python -m docs.make_pictures`."""

import os
import tempfile
from datetime import date, timedelta
from pathlib import Path

from pypdfium2 import PdfDocument
from PySide6.QtWidgets import QApplication

from services.desk.saved.events import Status
from services.desk.views.sheets import quote_sheet
from tests.ui.desk_work import add_part, begin
from tests.ui.driving import fill, finish, open_tab, press
from ui.app import open_window
from ui.desk.options_tab import OptionsTab
from ui.printing import write_pdf

PICTURES = Path(__file__).parent / "pictures"
BORROWER = {"name": "Example Trading Ltd", "grade": "Ba1"}


def take(window, name):
    for _ in range(5):  # layouts and charts settle over several turns
        QApplication.processEvents()
    window.statusBar().clearMessage()
    window.grab().save(str(PICTURES / f"{name}.png"), quality=0)


def main(folder):
    os.environ.update(RATEDESK_HOME=str(folder), QT_QPA_PLATFORM="offscreen")
    window = open_window(QApplication([]))
    window.showNormal()
    QApplication.processEvents()
    window.resize(1280, 680)
    page = window.open_page("Quote")
    begin(page, **BORROWER, amount="250k", term="5y")
    take(window, "quote")
    write_pdf(quote_sheet(page.quote), folder / "sheet.pdf")
    with PdfDocument((folder / "sheet.pdf").read_bytes()) as document:
        document[0].render(scale=1.1).to_pil().save(PICTURES / "sheet.png", optimize=True)

    fill(page.form.fields, rate=f"{page.quote.rates.floor - 0.3:.1f}")
    open_tab(page.tabs, "Options")
    finish(page.tabs.tab(OptionsTab))
    take(window, "options")

    open_tab(page.tabs, "Compare")
    for term in ("3y", "7y", "5y"):
        fill(page.form.fields, rate="", term=term)
        press(page, "Add this version")
    take(window, "compare")

    page.keeper.save(Status.OFFERED)
    press(page, "Another loan")
    fill(page.form.fields, product="Business credit line", amount="100k", term="12", deposits="80k")
    press(page, "Save")
    open_tab(page.tabs, "Deal")
    take(window, "deal")
    window.open_page("Saved quotes")
    take(window, "saved")

    window.open_page("Quote")
    begin(page, **BORROWER, product="Building loan", amount="800k", term="11y", collateral_value="1.2m")
    for days, amount in ((90, "300k"), (180, "250k")):
        add_part(page, "Later draw", day=str(date.today() + timedelta(days)), amount=amount).open(False)
    fill(page.form.fields, interest_only="1y")
    open_tab(page.tabs, "Schedule")
    take(window, "parts")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as home:
        main(Path(home))
