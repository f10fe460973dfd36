"""The Quote page. Every keystroke makes a new quote at once, so nothing stale can be shown or printed."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from datetime import date

from PySide6.QtCore import QSignalBlocker, QTimer
from PySide6.QtWidgets import QWidget

from domain.errors import InputError, listed
from services.desk.quoting.make import make_quote
from services.desk.quoting.quote import Decision, Quote
from services.desk.quoting.work_back import Unknown, work_back
from services.desk.saved import unfinished
from services.desk.saved.quotes import Saved, Status
from services.desk.saved.record import Record
from services.desk.views.option_words import held_words
from services.desk.views.sheets import quote_sheet
from services.desk.views.summary import Summary
from services.reports.sheet import Sheet
from services.system.files import make_data_folder
from ui.desk.actions import ActionBar
from ui.desk.compare_tab import CompareTab
from ui.desk.form import QuoteForm
from ui.desk.headline import Headline
from ui.desk.options_tab import OptionsTab
from ui.desk.profit_tab import ProfitTab
from ui.desk.rate_tab import RateTab
from ui.desk.rating_tab import RatingTab
from ui.desk.schedule_tab import ScheduleTab
from ui.desk.tab_set import TabSet
from ui.printing import preview, save_pdf
from ui.widgets.basics import card, column, notice, row, scrolling
from ui.widgets.dialogs import confirm, save_reports, showing_errors, tell
from ui.widgets.fields import read_fields
from ui.workspace import Workspace

_KEEP_AFTER_MS = 400
_EXAMPLE = "This is an example, with a made-up borrower. Press New, or type a name, to start a real quote."


class QuotePage(QWidget):
    """The officer's form beside its answer, priced again as it is edited. `quote` is None while there is no answer."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace, self._is_unsaved, self._problem = workspace, False, ""
        self.quote: Quote | None = None
        self.record = Record()
        self._offered_terms: object = None  # the form, when it last showed an offered quote
        self.form, self.headline, self.bar, self.history = QuoteForm(workspace), Headline(), ActionBar(), notice("info")
        self.tabs = TabSet(workspace, [ScheduleTab, ProfitTab, RateTab, RatingTab, OptionsTab, CompareTab])
        self._scroller = scrolling(column(self.form, margin=10))
        form = card(column(self._scroller, margin=1))
        form.setFixedWidth(336)
        answer = column(self.history, self.headline, (card(column(self.tabs, margin=2)), 1), self.bar)
        self.setLayout(row(form, (answer, 1), margin=10, spacing=10))
        self.setFocusProxy(self.form.fields["name"])
        self._keeper = QTimer(self, singleShot=True, interval=_KEEP_AFTER_MS)
        if not self._recover() and not workspace.preference("has_quoted"):
            self.form.show_example()
        self._connect()
        self.recompute()

    def _connect(self) -> None:
        bar, workspace = self.bar, self._workspace
        self._keeper.timeout.connect(self.keep_unfinished)
        self.form.changed.connect(self._edited)
        self.form.solve_asked.connect(self._work_back)
        # Once the new line has been laid out.
        self.form.parts.added.connect(
            lambda line: QTimer.singleShot(0, line, lambda: self._scroller.ensureWidgetVisible(line))
        )
        self.tabs.built.connect(self._connect_tab)
        workspace.policy_changed.connect(self._follow_policy)
        workspace.quotes_changed.connect(self._catch_up)
        bar.customer_view.toggled.connect(workspace.customer_view)
        bar.customer_view.toggled.connect(self._show)
        bar.sheet_choice.currentIndexChanged.connect(self._show)
        bar.new_asked.connect(self.start_afresh)
        bar.save_asked.connect(lambda: self._save(Status.DRAFT))
        bar.reprice_asked.connect(self._reprice)
        bar.excel_asked.connect(self._export)
        bar.pdf_asked.connect(
            lambda: self._hand_over(lambda sheet: bool(save_pdf(self, sheet, f"{sheet.title} {self.record.reference}")))
        )
        bar.print_asked.connect(lambda: self._hand_over(lambda sheet: preview(self, sheet)))

    def _connect_tab(self, tab: QWidget) -> None:
        if isinstance(tab, RateTab):
            tab.rate_chosen.connect(lambda rate: self.form.fields["rate"].put(self._workspace.style.short(rate, 12)))
        elif isinstance(tab, OptionsTab | CompareTab):
            tab.chosen.connect(lambda: self.tabs.setFocus())  # its button is about to go
            tab.chosen.connect(self.form.put_quote)
        if isinstance(tab, CompareTab):
            tab.handed_over.connect(self._save_alternatives)

    def _edited(self) -> None:
        self.record.begin_version(date.today())
        self._is_unsaved = True
        if not self._keeper.isActive():
            self._keeper.start()
        self.recompute()

    def _reprice(self) -> None:
        with QSignalBlocker(self.form):
            self.form.put({"approver": ""})
        self._offered_terms = None
        self._edited()

    def _catch_up(self) -> None:
        self.record.catch_up(date.today())
        if self._is_unsaved:  # what was typed since is not what was offered
            self.record.begin_version(date.today())
        self.recompute()

    def _follow_policy(self) -> None:
        with QSignalBlocker(self.form):
            self.form.offer_policy()
            if not self._is_unsaved and self.record.deal is None and (self.form.examples or self.quote is None):
                # The example, or the first product, may not suit the new policy.
                (self.form.show_example if self.form.examples else self.form.start_afresh)()
        self.recompute()

    def recompute(self) -> None:
        self.quote, self._problem = None, "Correct the marked field to see the price."
        try:
            if self.record.fixed is not None:
                self.quote, self._offered_terms = self.record.fixed.quote, self.form.terms()
            elif request := self.form.request():
                today, workspace = date.today(), self._workspace
                approved = self.record.approved(request, today) if self.form.terms() == self._offered_terms else None
                self.quote = approved or make_quote(request, workspace.policy, today, self.record.reference)
            elif self.form.needed:
                self._problem = f"Still needed: {listed(self.form.needed, 'and')}."
        except InputError as error:
            self.form.mark(error)
            self._problem = str(error)
        finally:  # even after an unexpected error, the last answer must not stay on screen
            self._show()

    def _show(self) -> None:
        quote, style, for_customer = self.quote, self._workspace.style, self.bar.customer_view.isChecked()
        summary = None if quote is None else Summary(quote, style)
        if summary is None:
            self.headline.show_problem(self._problem, for_customer=for_customer, is_fault=not self.form.needed)
        else:
            self.headline.show_quote(summary, for_customer=for_customer)
        standing = "" if for_customer else self.record.words(quote, style)
        self.history.show_text(_EXAMPLE if "name" in self.form.examples else standing)
        self.form.grade.show_rated(quote.rating.grade if quote and quote.rating else "")
        recommended = None if quote is None or for_customer else quote.rates.recommended
        self.form.hint("rate", "" if recommended is None else f"{style.rate(recommended)} (recommended)")
        is_exception = quote.decision is Decision.REFER if quote else bool(self.form.fields["approver"].typed())
        self.form.show_fields(for_customer=for_customer, needs_approval=is_exception)
        self.form.parts.show_answers(summary, for_customer=for_customer)
        self.tabs.show_quote(summary, for_customer=for_customer)
        self.bar.allow(quote, is_fixed=self.record.fixed is not None)

    def keep_unfinished(self) -> None:
        if self._is_unsaved:
            before = self.record.before.quote.reference if self.record.before else None
            try:
                unfinished.keep({"reference": self.record.reference, "before": before, "form": self.form.state()})
            except InputError as error:
                self._workspace.said.emit(str(error))

    def _recover(self) -> bool:
        if work := unfinished.recover():
            with suppress(KeyError, TypeError, ValueError, AttributeError):
                self.form.put_state(**work["form"])
                self.record, self._is_unsaved = (
                    Record.recovered(str(work["reference"]), work["before"], date.today()),
                    True,
                )
        return self._is_unsaved

    def _settle(self) -> None:
        self._is_unsaved = False
        unfinished.forget()
        with suppress(InputError):
            make_data_folder()
            self._workspace.preferences.setValue("has_quoted", True)

    def _replace_with(self, record: Record, fill: Callable[[], None]) -> bool:
        if self._is_unsaved and not confirm(self, "The quote on the desk has not been saved.", "Discard it"):
            return False
        self.record, self._offered_terms = record, None
        self.tabs.forget()
        with QSignalBlocker(self.form):
            fill()
        self._settle()
        self.recompute()
        self.setFocus()
        return True

    def start_afresh(self) -> None:
        self._replace_with(Record(), self.form.start_afresh)

    def reopen(self, saved: Saved, *, as_copy: bool) -> bool:
        quote = saved.quote
        if as_copy:
            quote = replace(quote, request=replace(quote.request, approver="", exception_reason=""))
        return self._replace_with(
            Record() if as_copy else Record.of(saved, date.today()), lambda: self.form.put_quote(quote)
        )

    def _current(self) -> Quote | None:
        if self.quote is not None and self.quote.issued != date.today():  # the window was left open overnight
            self.recompute()
        return self.quote

    def _save(self, status: Status) -> None:
        with showing_errors(self):
            if quote := self._current():
                self.record.save(quote, status, self._workspace.style)
                self.form.examples = []  # it is now a deal like any other
                self._settle()
                self._workspace.said.emit(f"Saved {quote.reference} as {status}.")
                self.recompute()

    def _save_alternatives(self, versions: list[Quote]) -> None:
        with showing_errors(self):
            self.record.save_alternatives(versions, self._workspace.style)
            self._workspace.said.emit("Saved each option as offered.")

    def _may_offer(self, quote: Quote) -> bool:
        if quote.lacks_reason:
            if self.bar.customer_view.isChecked():
                tell(self, "One more detail is needed first. Switch Customer view off to enter it.")
            self.form.mark(InputError("Give the reason before it goes to the customer.", "exception_reason"))
            self.form.fields["exception_reason"].setFocus()
        return not quote.lacks_reason

    def _hand_over(self, put_out: Callable[[Sheet], bool]) -> None:
        """What reaches the customer is saved as offered, so that it can always be found and reprinted."""
        quote, internal = self._current(), self.bar.wants_internal
        if quote is not None and (internal or self._may_offer(quote)):
            is_out = put_out(quote_sheet(quote, self._workspace.style, internal=internal))
            if is_out and not internal and self.record.fixed is None:
                self._save(Status.OFFERED)

    def _export(self) -> None:
        if (quote := self._current()) and self._may_offer(quote):
            path = save_reports(self, f"Schedule {quote.reference}", Summary(quote, self._workspace.style).workbook())
            if path and self.record.fixed is None:
                self._save(Status.OFFERED)

    def _work_back(self, unknown: Unknown) -> None:
        target, request = read_fields({"payment": self.form.payment}), self.form.request(unknown)
        if target is None or request is None:
            if target and self.form.needed:
                self.form.payment.mark(f"First give: {listed(self.form.needed, 'and')}.")
            return
        try:
            answer = work_back(request, self._workspace.policy, date.today(), target["payment"], unknown)
        except InputError as error:
            self.form.payment.mark(str(error))
        else:
            self.form.put_answer(answer.request, unknown)
            self.form.held.show_text(held_words(answer, self._workspace.style))
