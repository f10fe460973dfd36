"""The Options tab: ways to make a deal work, found in a worker so that typing is not held up."""

from datetime import date

from PySide6.QtCore import QTimer, Signal
from PySide6.QtWidgets import QLayout

from domain.progress import Progress
from services.desk.quoting.options import Option, room_to_give, ways_to_match, ways_to_work
from services.desk.quoting.quote import Decision, Quote
from services.desk.views.option_words import concession_words, option_words
from services.desk.views.summary import Summary
from services.language.words import label
from ui.desk.tabs import QuoteTab
from ui.jobs import Jobs
from ui.widgets.basics import Label, button, clear, column, panel, row, scrolling
from ui.widgets.table import ROW_HEIGHT, ReportView
from ui.workspace import Workspace

_PAUSE_MS = 200  # longer than between a typist's keys, so that a figure starts one search
_WORKS = "It works as it is."


class OptionsTab(QuoteTab):
    title = "Options"
    needs_offer = False
    chosen = Signal(object)  # a quote

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self._quote: Quote | None = None
        self.options: list[Option] = []
        self.matches: list[Option] = []
        self.room: list[Option] = []
        self._heading = Label(role="section")
        self.jobs = Jobs(self)
        self._timer = QTimer(self, singleShot=True, interval=_PAUSE_MS)
        self._timer.timeout.connect(self._search)
        self.words, self._ways, self._matching = Label(role="muted"), column(spacing=4), column(spacing=4)
        self.offers, self.match_words = ReportView(workspace.style), Label(role="muted")
        self.offers.setFixedSize(420, 5 * ROW_HEIGHT + 14)
        heading = Label("To match the other bank", "section")
        self._rival = panel(column(heading, self.offers, self.match_words, self._matching, spacing=4))
        body = column(self._rival, self._heading, self.words, self._ways, None, spacing=4, margin=10)
        self.setLayout(column(scrolling(body)))
        self.jobs.failed.connect(lambda error: self.words.setText(str(error)))

    @property
    def is_busy(self) -> bool:
        return self._timer.isActive() or self.jobs.is_running

    def put_away(self) -> None:
        self._quote, self.options, self.matches, self.room = None, [], [], []
        self._timer.stop()
        self.jobs.abandon()
        clear(self._ways)
        clear(self._matching)

    def show_quote(self, summary: Summary, *, for_customer: bool) -> None:
        self.put_away()
        self._quote = quote = summary.quote
        self._rival.setHidden(quote.rival is None or not quote.has_rate)
        if quote.rival is not None:
            self.offers.show_report(report := summary.against_rival())
            self.match_words.setText(report.notes[0])
        self._heading.setText("Room to give" if quote.decision is Decision.APPROVE else "Ways to make this work")
        self.words.setText(f"{_WORKS} Looking…" if quote.decision is Decision.APPROVE else "Looking…")
        self._timer.start()

    def _search(self) -> None:
        quote, policy, today = self._quote, self._workspace.policy, date.today()
        if quote is None:
            return

        def search(progress: Progress) -> tuple[list[Option], list[Option]]:
            find = room_to_give if quote.decision is Decision.APPROVE else ways_to_work
            return find(quote, policy, today, progress), ways_to_match(quote, policy, today, progress)

        self.jobs.start(search, self._show_found)

    def _show_found(self, found: tuple[list[Option], list[Option]]) -> None:
        if self._quote is None:
            return
        (ways, self.matches), style = found, self._workspace.style
        if self._quote.decision is Decision.APPROVE:
            self.room = ways
            room = "You can give any one of these without approval." if ways else "Giving more needs approval."
            self.words.setText(f"{_WORKS} {room}")
        else:
            self.options = ways
            cured = "Any one of these meets the hurdle and every limit."
            self.words.setText(cured if ways else "No single change to the loan cures this.")
        for option in self.room:
            cost = Summary(self._quote, style).money(self._quote.profit.clv - option.quote.profit.clv)
            self._ways.addLayout(self._line(option, concession_words(option, style), f"; gives up {cost} of value"))
        for option in self.options:
            self._ways.addLayout(self._line(option, option_words(option, style)))
        for place, option in enumerate(self.matches):
            words = option_words(option, style)
            self._matching.addLayout(
                self._line(option, f"That rate, and {words[0].lower()}{words[1:]}" if place else words)
            )

    def _line(self, option: Option, words: str, cost: str = "") -> QLayout:
        summary, quote = Summary(option.quote, self._workspace.style), option.quote
        effect = (
            f"{self._workspace.style.rate(quote.offer.rate)}; {summary.number(quote.offer.payment)} "
            f"{summary.payment_caption}; return {summary.percent(quote.profit.raroc, 1)}"
        )
        verdict = "" if quote.decision is Decision.APPROVE else f". {label(quote.decision)}"
        apply = button("Apply", lambda: self.chosen.emit(quote))
        apply.setAccessibleName(f"Apply: {words}")
        return row(apply, (Label(words, "strong"), 1), (Label(effect + cost + verdict, "muted"), 2))
