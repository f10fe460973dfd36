"""The Quote page. Every keystroke makes a new quote at once, so nothing stale can be shown or printed."""

from dataclasses import replace
from datetime import date
from functools import partial

from PySide6.QtWidgets import QGridLayout, QWidget

from domain.errors import InputError, listed
from services.desk.quoting.quote import Decision, Quote
from services.desk.quoting.work_back import Unknown, work_back
from services.desk.saved import approval, quotes
from services.desk.saved.events import Status
from services.desk.saved.quotes import Saved
from services.desk.saved.record import Next, Record
from services.desk.views.option_words import held_words
from services.desk.views.sheets import comparison_sheet, proposal_sheet, quote_sheet
from services.desk.views.summary import Summary
from services.reports.sheet import Sheet
from ui.desk.actions import ActionBar
from ui.desk.approving import record_approval, send_request
from ui.desk.compare_tab import CompareTab
from ui.desk.deal_bar import DealBar
from ui.desk.deal_tab import DealTab
from ui.desk.form import QuoteForm
from ui.desk.headline import Headline
from ui.desk.keeper import Keeper
from ui.desk.options_tab import OptionsTab
from ui.desk.profit_tab import ProfitTab
from ui.desk.rate_tab import RateTab
from ui.desk.rating_tab import RatingTab
from ui.desk.schedule_tab import ScheduleTab
from ui.desk.tab_set import TabSet
from ui.desk.workbook import save_workbook
from ui.printing import preview, save_pdf
from ui.widgets.basics import card, column, scrolling
from ui.widgets.dialogs import showing_errors, tell
from ui.widgets.fields import read_fields
from ui.widgets.form_dialog import FormDialog
from ui.widgets.sight import bring_into_view
from ui.workspace import Workspace

_EXAMPLE = "This is an example, with a made-up borrower. Press New, or type a name, to start a real quote."


class QuotePage(QWidget):
    """The officer's form beside its answer, priced again as it is edited."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        self.dialog: FormDialog | None = None
        self.form, self.headline, self.bar, self.standing = QuoteForm(workspace), Headline(), ActionBar(), DealBar()
        self.tabs = TabSet(workspace, [ScheduleTab, ProfitTab, RateTab, RatingTab, OptionsTab, CompareTab, DealTab])
        self._form_card = card(column(scrolling(column(self.form, margin=10)), margin=1))
        answer = column(self.headline, (card(column(self.tabs, margin=2)), 1), spacing=6)
        self._grid = QGridLayout(self)
        self._grid.addLayout(answer, 1, 1)
        self._grid.setRowStretch(1, 1)
        self._grid.setColumnStretch(1, 1)
        self.fit(False)
        self.setFocusProxy(self.form.fields["name"])
        self.keeper = Keeper(self.form, workspace)
        self._connect()
        self.keeper.recompute()

    @property
    def quote(self) -> Quote | None:
        """None while there is no answer."""
        return self.keeper.quote

    def fit(self, is_compact: bool) -> None:
        """On a small screen the form is narrower, and both bars run the whole width."""
        gap = 5 if is_compact else 10
        self._form_card.setFixedWidth(292 if is_compact else 336)
        self._grid.setSpacing(gap)
        self._grid.setContentsMargins(gap, gap, gap, gap)
        for widget in (self.standing, self._form_card, self.bar):
            self._grid.removeWidget(widget)
        self._grid.addWidget(self._form_card, *((1, 0, 1, 1) if is_compact else (0, 0, 3, 1)))
        for place, bar in ((0, self.standing), (2, self.bar)):
            self._grid.addWidget(bar, place, 0 if is_compact else 1, 1, 2 if is_compact else 1)
        self.headline.fit(is_compact)

    def _connect(self) -> None:
        bar, keeper = self.bar, self.keeper
        keeper.changed.connect(self._show)
        self.form.solve_asked.connect(self._work_back)
        self.form.request_asked.connect(partial(self._seek_approval, has_code=False))
        self.form.code_offered.connect(partial(self._seek_approval, has_code=True))
        self.standing.chosen.connect(self._begin)
        self.tabs.built.connect(self._connect_tab)
        bar.customer_view.toggled.connect(self._workspace.customer_view)
        bar.customer_view.toggled.connect(self._show)
        bar.sheet_choice.currentIndexChanged.connect(self._show)
        bar.new_asked.connect(self.start_afresh)
        bar.save_asked.connect(keeper.save)
        bar.reprice_asked.connect(lambda: keeper.become(Next.VERSION))
        bar.excel_asked.connect(self._export)
        bar.pdf_asked.connect(partial(self._hand_over, False))
        bar.print_asked.connect(partial(self._hand_over, True))

    def _connect_tab(self, tab: QWidget) -> None:
        if isinstance(tab, RateTab):
            tab.rate_chosen.connect(lambda rate: self.form.fields["rate"].put(self._workspace.style.short(rate, 12)))
        elif isinstance(tab, OptionsTab):
            tab.chosen.connect(lambda: self.tabs.setFocus())  # its button is about to go
            tab.chosen.connect(self.form.put_quote)
        elif isinstance(tab, CompareTab | DealTab):
            tab.keeper = self.keeper
            tab.open_asked.connect(self._open)
            tab.hand_over_asked.connect(self._hand_over_deal if isinstance(tab, DealTab) else self._hand_over_options)
        if isinstance(tab, CompareTab):
            tab.add_asked.connect(self.keeper.compare)
            tab.remove_asked.connect(self.keeper.compare)

    def _show(self) -> None:
        quote, style, for_customer = self.quote, self._workspace.style, self.bar.customer_view.isChecked()
        summary, record = None if quote is None else Summary(quote, style), self.keeper.record
        if summary is None:
            self.headline.show_problem(self.keeper.problem, for_customer=for_customer, is_fault=not self.form.needed)
        else:
            self.headline.show_quote(summary, for_customer=for_customer)
        standing = "" if for_customer else record.words(quote, style)
        choices = list(Next) if record.is_undecided else [Next.VERSION, Next.LOAN] if record.saved and quote else []
        self.standing.show_standing(_EXAMPLE if "name" in self.form.examples else standing, choices)
        self.form.grade.show_rated(quote.rating if quote else None)
        recommended = None if quote is None or for_customer else quote.rates.recommended
        self.form.hint("rate", "" if recommended is None else f"{style.rate(recommended)} (recommended)")
        is_exception = quote.decision is Decision.REFER if quote else bool(self.form.fields["approver"].typed())
        by_code = quote is not None and approval.needs_code(quote, self._workspace.policy)
        self.form.show_fields(for_customer=for_customer, needs_approval=is_exception, by_code=by_code)
        self.form.parts.show_answers(summary, for_customer=for_customer)
        is_one_loan = all(each.loan == record.place.loan for each in record.standing())
        self.tabs.show_quote(summary, for_customer=for_customer, unused=[DealTab] * is_one_loan)
        self.bar.allow(quote, is_fixed=record.fixed is not None and not self.keeper.is_unsaved)

    def _begin(self, choice: Next) -> None:
        is_blank = choice is Next.LOAN and not self.keeper.record.is_undecided
        if self.keeper.become(Next(choice)):
            self.form.fields["product" if is_blank else "rate"].setFocus()

    def start_afresh(self) -> None:
        if self.keeper.replace_with(Record, self.form.start_afresh):
            self._go_to_top()

    def _go_to_top(self) -> None:
        self.setFocus()
        bring_into_view(self.form.fields["name"])

    def reopen(self, reference: str, *, as_copy: bool = False) -> bool:
        """False if it cannot be read, or the officer keeps what is on the desk."""

        def load() -> Saved:  # afresh, since saving what is on the desk may change it
            return quotes.load(reference, date.today())

        def fill() -> None:
            quote = load().quote
            unapproved = replace(quote.request, approver="", exception_reason="")
            self.form.put_quote(replace(quote, request=unapproved) if as_copy else quote)

        with showing_errors(self):
            load()
            if self.keeper.replace_with(Record if as_copy else lambda: Record.of(load(), date.today()), fill):
                self._go_to_top()
                return True
        return False

    def _open(self, reference: str) -> None:
        if reference != self.keeper.record.reference:
            self.reopen(reference)

    def _offerable(self) -> Quote | None:
        """The quote, if it has all that it needs to leave the desk."""
        quote = self.keeper.current()
        if quote is not None and quote.lacks_reason:
            if self.bar.customer_view.isChecked():
                tell(self, "One more detail is needed first. Switch Customer view off to enter it.")
            self.form.mark(InputError("Give the reason first.", "exception_reason"))
            self.form.fields["exception_reason"].setFocus()
            return None
        return self.keeper.placed()

    def _put_out(self, sheet: Sheet, name: str, on_paper: bool) -> bool:
        return preview(self, sheet) if on_paper else save_pdf(self, sheet, f"{sheet.title} {name}") is not None

    def _hand_over(self, on_paper: bool) -> None:
        """What reaches the customer is saved as offered, so that it can always be found and reprinted."""
        internal, style = self.bar.wants_internal, self._workspace.style
        if quote := self.keeper.current() if internal else self._offerable():
            is_out = self._put_out(quote_sheet(quote, style, internal=internal), quote.reference, on_paper)
            if is_out and not internal:
                self._note_offer()

    def _note_offer(self) -> None:
        """Reprinting an old offer does not bring it back."""
        fixed = self.keeper.record.fixed
        if fixed is None or (fixed.status is Status.DRAFT and date.today() <= fixed.quote.expires):
            self.keeper.save(Status.OFFERED)
        elif self.keeper.is_unsaved:
            self.keeper.save()

    def _hand_over_options(self, on_paper: bool) -> None:
        options = self.keeper.options()
        with showing_errors(self):
            self._offer_together(options, comparison_sheet(options, self._workspace.style), on_paper)

    def _hand_over_deal(self, on_paper: bool) -> None:
        with showing_errors(self):
            if self._offerable() and self.keeper.save() and (quote := self.quote):
                loans = [member.quote for member in self.keeper.loans(quote)]
                self._offer_together(loans, proposal_sheet(loans, quote.request.name, self._workspace.style), on_paper)

    def _offer_together(self, shown: list[Quote], sheet: Sheet, on_paper: bool) -> None:
        record, workspace = self.keeper.record, self._workspace
        record.check_offerable(shown, workspace.policy, date.today())
        if self._put_out(sheet, record.place.deal or "", on_paper):
            quotes.offer(shown, date.today(), workspace.style)
            workspace.quotes_changed.emit()
            workspace.said.emit("Saved each as offered.")

    def _export(self) -> None:
        if (quote := self._offerable()) and save_workbook(self, quote, self._workspace):
            self._note_offer()

    def _seek_approval(self, *, has_code: bool) -> None:
        if self._offerable() and self.keeper.save() and (quote := self.quote):
            if has_code:
                self.dialog = record_approval(self, self._workspace, quote)
            else:
                send_request(self, self._workspace, quote.reference)

    def _work_back(self, unknown: Unknown) -> None:
        target, request = read_fields({"payment": self.form.payment}), self.form.request(unknown)
        if target is None or request is None:
            if target and self.form.needed:
                self.form.payment.mark(f"First give: {listed(self.form.needed, 'and')}.")
            return
        try:
            answer = work_back(
                self.keeper.record.joined(request), self._workspace.policy, date.today(), target["payment"], unknown
            )
        except InputError as error:
            self.form.payment.mark(str(error))
        else:
            self.form.put_answer(answer.request, unknown)
            self.form.held.show_text(held_words(answer, self._workspace.style))
