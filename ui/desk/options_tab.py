"""The Options tab: ways to make a deal work, found in a worker so that typing is not held up."""

from datetime import date
from functools import partial

from PySide6.QtCore import QTimer, Signal
from PySide6.QtWidgets import QLayout

from services.desk.quoting.options import Option, most_for_payment, ways_to_work
from services.desk.quoting.quote import Decision, Quote
from services.desk.views.option_words import option_words
from services.desk.views.summary import Summary
from services.language.words import label
from ui.desk.tabs import QuoteTab
from ui.jobs import Jobs
from ui.widgets.basics import Label, button, clear, column, row, scrolling
from ui.widgets.fields import Entry, read_fields
from ui.workspace import Workspace

_PAUSE_MS = 40  # so that a burst of keys starts one search


class OptionsTab(QuoteTab):
    title = "Options"
    needs_offer = False
    chosen = Signal(object)  # a quote

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self._quote: Quote | None = None
        self.options: list[Option] = []
        self.jobs, self.payment_jobs = Jobs(self), Jobs(self)
        self._timer = QTimer(self, singleShot=True, interval=_PAUSE_MS)
        self._timer.timeout.connect(self._search)
        self.words, self._ways, self._most = Label(role="muted"), column(spacing=4), column()
        self.payment = Entry("The customer can pay", workspace.style.read_money, hint="Each period", caption_width=150)
        self.payment.setMaximumWidth(420)
        body = column(
            Label("Ways to make this work", "section"),
            self.words,
            self._ways,
            Label("The most that they can borrow", "section"),
            self.payment,
            self._most,
            None,
            spacing=4,
            margin=10,
        )
        self.setLayout(column(scrolling(body)))
        self.payment.changed.connect(self._find_most)
        self.jobs.failed.connect(lambda error: self.words.setText(str(error)))
        self.payment_jobs.failed.connect(lambda error: self.payment.mark(str(error)))

    @property
    def is_busy(self) -> bool:
        return self._timer.isActive() or self.jobs.is_running or self.payment_jobs.is_running

    def forget(self) -> None:
        self.payment.put("")

    def put_away(self) -> None:
        self._quote, self.options = None, []
        self._timer.stop()
        for jobs, shown in ((self.jobs, self._ways), (self.payment_jobs, self._most)):
            jobs.abandon()
            clear(shown)

    def show_quote(self, summary: Summary, *, for_customer: bool) -> None:
        self.put_away()
        self._quote = summary.quote
        is_fine = summary.quote.decision is Decision.APPROVE
        self.words.setText(
            "It works as it is. Type the rate that the customer asks for to see what would make that work."
            if is_fine
            else "Looking…"
        )
        self._timer.start()

    def _search(self) -> None:
        if self._quote is not None and self._quote.decision is not Decision.APPROVE:
            self.jobs.start(
                partial(ways_to_work, self._quote, self._workspace.policy, date.today()),
                self._show_ways,
            )
        self._find_most()

    def _show_ways(self, options: list[Option]) -> None:
        self.options = options
        self.words.setText(
            "Any one of these meets the hurdle and every limit."
            if options
            else "No single change to the loan cures this."
        )
        for option in options:
            self._ways.addLayout(self._line(option))

    def _find_most(self) -> None:
        clear(self._most)
        self.payment_jobs.abandon()
        values, quote, policy = (
            read_fields({"payment": self.payment}),
            self._quote,
            self._workspace.policy,
        )
        if quote is not None and values is not None and values["payment"] is not None:
            self.payment_jobs.start(
                lambda _: most_for_payment(quote, values["payment"], policy, date.today()),
                lambda option: self._most.addLayout(self._line(option)),
            )

    def _line(self, option: Option) -> QLayout:
        summary, quote = Summary(option.quote, self._workspace.style), option.quote
        effect = (
            f"{self._workspace.style.rate(quote.offer.rate)}; {summary.number(quote.offer.payment)} "
            f"{summary.payment_caption}; return {summary.percent(quote.profit.raroc, 1)}"
        )
        verdict = "" if quote.decision is Decision.APPROVE else f". {label(quote.decision)}"
        words = option_words(option, self._workspace.style)
        apply = button("Apply", lambda: self.chosen.emit(quote))
        apply.setAccessibleName(f"Apply: {words}")
        return row(apply, (Label(words, "strong"), 1), (Label(effect + verdict, "muted"), 1))
