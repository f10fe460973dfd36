"""The Quote page. Every keystroke makes a new quote at once, so nothing stale can be shown or printed."""

from datetime import date
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QCheckBox, QStackedWidget, QTabWidget, QWidget

from domain.errors import InputError
from services.quoting.pricing import make_quote, new_reference
from services.quoting.quote import Decision, Quote
from services.quoting.summary import Summary
from services.quoting.work_back import Unknown, work_back
from services.sheets import Sheet, quote_sheet
from ui.desk import Desk
from ui.printing import preview, save_pdf
from ui.quote.form import QuoteForm
from ui.quote.headline import Headline
from ui.quote.profit_tab import ProfitTab
from ui.quote.rate_tab import RateTab
from ui.quote.rating_tab import RatingTab
from ui.quote.schedule_tab import ScheduleTab
from ui.quote.tabs import QuoteTab
from ui.widgets.basics import Label, button, card, column, row, scrolling, tip
from ui.widgets.dialogs import save_reports
from ui.widgets.fields import Combo, read_fields


class QuotePage(QWidget):
    def __init__(self, desk: Desk) -> None:
        super().__init__()
        self._desk = desk
        self.quote: Quote | None = None
        self._reference = new_reference(date.today())
        self.form, self.headline = QuoteForm(desk), Headline()
        self.schedule_tab, self.profit_tab = ScheduleTab(desk), ProfitTab(desk)
        self.rate_tab, self.rating_tab = RateTab(desk), RatingTab(desk)
        self.rate_tab.rate_chosen.connect(lambda rate: self.form.fields["rate"].put(desk.style.short(rate, 12)))
        self._tabs: list[QuoteTab] = [self.schedule_tab, self.profit_tab, self.rate_tab, self.rating_tab]
        self.tabs = QTabWidget()
        self._covers: list[QStackedWidget] = []
        for tab in self._tabs:
            blank = Label("Nothing to show until the loan has a rate.", "muted")
            blank.setAlignment(Qt.AlignmentFlag.AlignCenter)
            self._covers.append(QStackedWidget())
            self._covers[-1].addWidget(blank)
            self._covers[-1].addWidget(tab)
            self.tabs.addTab(self._covers[-1], tab.title)
        form = card(column(scrolling(column(self.form, margin=10)), margin=1))
        form.setFixedWidth(336)
        answer = column(self.headline, (card(column(self.tabs, margin=2)), 1), self._actions())
        self.setLayout(row(form, (answer, 1), margin=10, spacing=10))
        self.setFocusProxy(self.form.fields["name"])
        self.form.changed.connect(self.recompute)
        self.form.solve_asked.connect(self._work_back)
        self.tabs.currentChanged.connect(self._show_tab)
        desk.policy_changed.connect(self.form.offer_policy)
        self.recompute()

    def _actions(self) -> QWidget:
        self.customer_view = QCheckBox("Customer view")
        self.customer_view.setShortcut("F9")
        self.customer_view.setToolTip(tip("Hide every internal figure, so that the screen can be turned round. (F9)"))
        self.customer_view.toggled.connect(self._show)
        self.sheet_choice = Combo()
        self.sheet_choice.setAccessibleName("Sheet to print")
        self.sheet_choice.setMinimumContentsLength(11)
        self.sheet_choice.addItems(["Customer sheet", "Internal sheet"])
        self.sheet_choice.currentIndexChanged.connect(self._enable_actions)
        self.new_button = button("New", self.start_afresh, "Start another quote.", keys="Ctrl+N")
        self.excel_button = button("Excel…", self._export, "Export the schedule.", keys="Ctrl+E")
        self.pdf_button = button("PDF…", self._save_pdf, "Save the sheet as a PDF.", keys="Ctrl+Shift+P")
        self.print_button = button(
            "Print…",
            lambda: preview(self, self._sheet()),
            "Preview and print the sheet.",
            keys="Ctrl+P",
            role="primary",
        )
        bar = QWidget()
        bar.setLayout(
            row(
                self.customer_view,
                None,
                self.new_button,
                self.excel_button,
                self.sheet_choice,
                self.pdf_button,
                self.print_button,
            )
        )
        return bar

    def start_afresh(self) -> None:
        self._reference = new_reference(date.today())
        self.form.start_afresh()
        self.setFocus()

    def recompute(self) -> None:
        self.quote, self._problem = None, "Correct the marked field to see the price."
        try:
            if request := self.form.request():
                self.quote = make_quote(request, self._desk.policy, date.today(), self._reference, self._desk.style)
        except InputError as error:
            self.form.mark(error)
            self._problem = str(error)
        finally:  # even after an unexpected error, the last answer must not stay on screen
            self._show()

    @property
    def _for_customer(self) -> bool:
        return self.customer_view.isChecked()

    def _show(self) -> None:
        quote, for_customer = self.quote, self._for_customer
        if quote is None:
            self.headline.show_problem(self._problem, for_customer=for_customer)
        else:
            self.headline.show_quote(Summary(quote, self._desk.style), for_customer=for_customer)
        self.form.grade.show_rated(quote.rating.grade if quote and quote.rating else "")
        recommended = None if quote is None or for_customer else quote.rates.recommended
        self.form.hint("rate", "" if recommended is None else f"{self._desk.style.rate(recommended)} (recommended)")
        self.form.show_internal(
            shown=not for_customer, needs_approval=quote is not None and quote.decision is Decision.REFER
        )
        for place, tab in enumerate(self._tabs):
            if self.tabs.isTabVisible(place) == (for_customer and tab.is_internal):
                self.tabs.setTabVisible(place, not self.tabs.isTabVisible(place))
        if for_customer:
            self.sheet_choice.setCurrentIndex(0)
        self.sheet_choice.setHidden(for_customer)
        self._show_tab()
        self._enable_actions()

    def _show_tab(self) -> None:
        """Only the tab in sight is drawn."""
        tab, cover = self._tabs[self.tabs.currentIndex()], self._covers[self.tabs.currentIndex()]
        summary = None if self.quote is None else Summary(self.quote, self._desk.style)
        if summary is None or (tab.needs_offer and not summary.shows_offer(for_customer=self._for_customer)):
            cover.setCurrentIndex(0)
        else:
            tab.show_quote(summary, for_customer=self._for_customer)
            cover.setCurrentWidget(tab)

    def _enable_actions(self) -> None:
        has_offer = self.quote is not None and self.quote.decision is not Decision.DECLINE
        self.excel_button.setEnabled(has_offer)
        for action in (self.pdf_button, self.print_button):
            action.setEnabled(has_offer or (self.quote is not None and self.sheet_choice.currentIndex() == 1))

    def _summary(self) -> Summary:
        assert self.quote is not None
        return Summary(self.quote, self._desk.style)

    def _sheet(self) -> Sheet:
        if self._summary().quote.issued != date.today():  # the window was left open overnight
            self.recompute()
        return quote_sheet(self._summary().quote, self._desk.style, internal=self.sheet_choice.currentIndex() == 1)

    def _save_pdf(self) -> None:
        sheet = self._sheet()
        self._say_saved(save_pdf(self, sheet, f"{sheet.title} {self._reference}"))

    def _export(self) -> None:
        self._say_saved(save_reports(self, f"Schedule {self._reference}", self._summary().workbook()))

    def _say_saved(self, path: Path | None) -> None:
        if path:
            self._desk.said.emit(f"Saved {path}")

    def _work_back(self, unknown: Unknown) -> None:
        target, request = read_fields({"payment": self.form.payment}), self.form.request()
        if target is None or request is None:
            return
        try:
            answer = work_back(request, self._desk.policy, date.today(), target["payment"], unknown)
        except InputError as error:
            self.form.payment.mark(str(error))
        else:
            self.form.put_answer(answer, unknown)
