"""The window against Qt's own cost of painting it."""

from datetime import date, timedelta
from itertools import count

from PySide6.QtWidgets import QApplication

from benchmarks.timing import report, timed
from tests.ui.desk_work import add_part
from ui.app import open_window


def run():
    app = QApplication.instance() or QApplication([])
    window = open_window(app)
    window.resize(1366, 730)
    page, amounts = window.open_page("Quote"), count(300_000, 1000)
    page.form.show_example()  # only a first start shows it; later ones leave the form blank
    page.form.put({"term": "360"})

    def keystroke():
        page.form.fields["amount"].put(next(amounts))
        app.processEvents()
        app.processEvents()  # charts settle their ranges in a second pass

    def every_tab(what, target_ms):
        for place in range(page.tabs.count()):
            page.tabs.setCurrentIndex(place)
            keystroke()
            quote = page.quote
            assert quote is not None and quote.has_rate and quote.request.term == 360, "the form holds no priced quote"
            ours, baseline = timed(keystroke, 30)[0], timed(window.repaint, 30)[0]
            case, met = f"{what}, {page.tabs.tabText(place)} tab", 1000 * ours < target_ms
            report(case, ours, "repainting the unchanged window", baseline, f"{target_ms} ms", met)

    every_tab("360-month quote", 50)
    for days in (70, 160, 250):
        add_part(page, "Later draw", day=str(date.today() + timedelta(days)), amount="40k")
    add_part(page, "Later rate", number="61", basis="Sample base rate plus", rate="2.5")
    add_part(page, "Payment holiday", first="13", last="15")
    for size, due in (("500", "At the start"), ("20", "With each payment"), ("100", "Once a year")):
        add_part(page, "Charge or insurance", name=due, size=size, due=due, is_third_party="The bank")
    every_tab("with a reset, draws, a holiday and three charges", 60)
    window.close()
