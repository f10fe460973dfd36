"""The window against Qt's own cost of painting it."""

from itertools import count

from PySide6.QtWidgets import QApplication

from benchmarks.timing import report, timed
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

    for place in range(page.tabs.count()):
        page.tabs.setCurrentIndex(place)
        keystroke()
        quote = page.quote
        assert quote is not None and quote.has_rate and quote.request.term == 360, "the form holds no priced quote"
        ours, baseline = timed(keystroke, 30)[0], timed(window.repaint, 30)[0]
        what = f"360-month quote, {page.tabs.tabText(place)} tab"
        report(what, ours, "repainting the unchanged window", baseline, "50 ms", ours < 0.05)
    window.close()
