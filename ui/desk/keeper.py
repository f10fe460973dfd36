"""The quote on the desk, and its place in a deal: pricing it, saving it, and keeping what is not yet saved."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from datetime import date

from PySide6.QtCore import QObject, QSignalBlocker, QTimer, Signal

from domain.errors import InputError, listed
from services.desk.quoting.make import make_quote
from services.desk.quoting.quote import Decision, Quote
from services.desk.saved import approval, quotes, unfinished
from services.desk.saved.events import Status
from services.desk.saved.quotes import Saved
from services.desk.saved.record import Next, Record
from services.desk.views.comparison import MOST_VERSIONS
from services.desk.views.whole_deal import Member
from services.language.words import label
from services.system.files import make_data_folder
from ui.desk.form import QuoteForm
from ui.widgets.dialogs import choose, showing_errors, tell
from ui.workspace import Workspace

_KEEP_AFTER_MS = 400
_SAME_BORROWER, _SAVE, _DISCARD = "The same borrower", "Save it", "Discard it"


class Keeper(QObject):
    """`quote` is None while there is no answer, and `problem` then says why."""

    changed = Signal()

    def __init__(self, form: QuoteForm, workspace: Workspace) -> None:
        super().__init__(form)
        self._form, self._workspace = form, workspace
        self.quote: Quote | None = None
        self.record, self.problem, self.is_unsaved = Record(), "", False
        self._fixed_terms: object = None  # the form, as it shows a fixed quote
        self._timer = QTimer(self, singleShot=True, interval=_KEEP_AFTER_MS)
        if not self._recover() and not workspace.preference("has_quoted"):
            form.show_example()
        self._timer.timeout.connect(self.keep_unfinished)
        form.changed.connect(self._edited)
        workspace.policy_changed.connect(self._follow_policy)
        workspace.quotes_changed.connect(self._catch_up)

    def recompute(self) -> None:
        self.quote, self.problem = None, "There is no price."
        try:
            if fixed := self.record.fixed:
                self._fixed_terms, typed = self._form.terms(), self._typed_approval()
                self.quote = quotes.with_approval(fixed.quote, *typed) if typed else fixed.quote
            elif request := self._form.request():
                request = self.record.joined(request)
                self.quote = make_quote(request, self._workspace.policy, date.today(), self.record.reference)
            elif self._form.needed:
                self.problem = f"Still needed: {listed(self._form.needed, 'and')}."
            else:
                self.problem = f"Correct {listed(self._form.marked(), 'and')} to see the price."
        except InputError as error:
            self._form.mark(error)
            self.problem = str(error)
        finally:  # even after an unexpected error, the last answer must not stay on screen
            self.changed.emit()

    def current(self) -> Quote | None:
        if self.quote is not None and self.quote.issued != date.today():  # the window was left open overnight
            self.recompute()
        return self.quote

    def _typed_approval(self) -> tuple[str, str] | None:
        """Who and why, where they have been typed on a fixed quote and are yet to be recorded."""
        fixed = self.record.fixed
        if fixed is None or fixed.quote.decision is not Decision.REFER or fixed.status is Status.SUPERSEDED:
            return None
        who, why = (self._form.fields[name].typed().strip() for name in ("approver", "exception_reason"))
        is_news = who != fixed.quote.request.approver or (fixed.quote.lacks_reason and why)
        return (who, why) if who and is_news and not approval.needs_code(fixed.quote, self._workspace.policy) else None

    def options(self) -> list[Quote]:
        """Those in Compare, under the borrower's name as it now stands."""
        name = self.record.borrower or ""
        found = [self._today(saved) for saved in self.record.options()[:MOST_VERSIONS]]
        return [replace(quote, request=replace(quote.request, name=name)) for quote in found]

    def loans(self, quote: Quote) -> list[Member]:
        """The deal's, with the quote on the desk standing for its own loan."""
        record, saved = self.record, self.record.saved
        others = {each.loan: Member(self._today(each), label(each.status)) for each in record.standing()}
        own = Member(quote, label(saved.status) if saved else "Not saved")
        return [member for _, member in sorted((others | {record.place.loan or 10**6: own}).items())]

    def _today(self, saved: Saved) -> Quote:
        return self.record.current(saved, self._workspace.policy, date.today())

    def _edited(self) -> None:
        is_approval = self.record.fixed is not None and self._form.terms() == self._fixed_terms
        if not is_approval:
            self.record.edited(date.today())
        self._unsettle(not is_approval or self._typed_approval() is not None)

    def _unsettle(self, is_unsaved: bool = True) -> None:
        self.is_unsaved = is_unsaved
        if not self._timer.isActive():
            self._timer.start()
        self.recompute()

    def _catch_up(self) -> None:
        was_fixed, was_saved = self.record.fixed is not None, bool(self.record.members)
        with suppress(InputError):  # whoever changed them has said what is wrong
            self.record.catch_up(date.today())
        if was_saved and not self.record.members and not self.is_unsaved:  # deleted or erased
            self.replace_with(Record, self._form.start_afresh)
        elif fixed := self.record.fixed:
            if self.is_unsaved and not was_fixed:  # what was typed since is not what was fixed
                self.record.edited(date.today())
            else:
                with QSignalBlocker(self._form):
                    self._form.put_quote(fixed.quote)
                self._settle()
        self.recompute()

    def _follow_policy(self) -> None:
        form = self._form
        with QSignalBlocker(form):
            form.offer_policy()
            if fixed := self.record.fixed:
                form.put({"approver": fixed.quote.request.approver})
            elif not self.is_unsaved and not self.record.members and (form.examples or self.quote is None):
                # The example, or the first product, may not suit the new policy.
                (form.show_example if form.examples else form.start_afresh)()
        self.recompute()

    def keep_unfinished(self) -> None:
        if not self.is_unsaved:
            unfinished.forget()
            return
        try:
            unfinished.keep(self.record.state() | {"form": self._form.state(), "is_fixed": bool(self.record.fixed)})
        except InputError as error:
            self._workspace.said.emit(str(error))

    def close(self) -> None:
        """Another window's unfinished work is left alone if this one has none."""
        if self.is_unsaved or self._timer.isActive():
            self._timer.stop()
            self.keep_unfinished()

    def _recover(self) -> bool:
        if work := unfinished.recover():
            with suppress(KeyError, TypeError, ValueError, AttributeError):
                self._form.put_state(**work["form"])
                self.record, self.is_unsaved = Record.recovered(work, date.today()), True
                if self.record.fixed and not work.get("is_fixed"):
                    self.record.edited(date.today())
        return self.is_unsaved

    def _settle(self) -> None:
        self.is_unsaved = False
        self._timer.stop()
        unfinished.forget()
        with suppress(InputError):
            make_data_folder()
            self._workspace.preferences.setValue("has_quoted", True)

    def replace_with(self, record: Callable[[], Record], fill: Callable[[], None]) -> bool:
        """False if the officer would rather keep what is on the desk."""
        if self.is_unsaved:
            actions = [_DISCARD] if self.current() is None else [_DISCARD, _SAVE]
            answer = choose(self._form, "The quote on the desk has not been saved.", actions)
            if answer is None or (answer == _SAVE and not self.save()):
                return False
        self.record = record()
        with QSignalBlocker(self._form):
            fill()
        self._settle()
        self.recompute()
        return True

    def become(self, choice: Next) -> bool:
        """What was changed from a fixed quote becomes that; anything else is saved, and the next one begun."""
        is_changed = self.record.is_undecided
        if not is_changed and (self.is_unsaved or self.record.saved is None) and not self.save():
            return False
        self._become(choice, keeps_terms=is_changed or choice is Next.VERSION)
        return True

    def _become(self, choice: Next, *, keeps_terms: bool = True) -> None:
        self.record.become(choice, date.today())
        with QSignalBlocker(self._form):
            if not keeps_terms:
                self._form.start_loan()
            if self.record.carrier:
                self._form.put({"deposits": "", "other_income": ""})
            if self.record.before and not self.is_unsaved:
                self._form.put({"approver": ""})  # it was given for the version before
        self._unsettle()

    def placed(self) -> Quote | None:
        """The quote, once the officer has said what it is. None if they would not, or if that moved its price."""
        quote, record = self.current(), self.record
        if quote is None or record.fixed:
            return quote
        name = quote.request.name
        if record.is_undecided:
            words = f"This has been changed from a quote for {record.borrower or 'no name'} that stays as it was."
            answer = choose(self._form, f"{words} What is it?", list(Next))
        elif record.borrower and record.borrower != name:
            words = f"This deal is with {record.borrower}. Who is {name or 'this'}?"
            answer = choose(self._form, words, [_SAME_BORROWER, Next.DEAL])
        else:
            return quote
        if answer is None:
            return None
        record.borrower = name
        if answer != _SAME_BORROWER:
            self._become(Next(answer))
        if self.quote is not None and self.quote.offer != quote.offer:
            tell(self._form, "As part of this deal its price is different. Look at it, and try again.")
            return None
        return self.quote

    def save(self, status: Status = Status.DRAFT) -> bool:
        """A fixed quote can only gain an approval, and be offered. False if nothing was saved."""
        with showing_errors(self._form):
            if (quote := self.placed()) is None:
                return False
            today, style = date.today(), self._workspace.style
            if self.record.fixed is None:
                self.record.save(quote, status, style)
            else:
                if typed := self._typed_approval():
                    approval.approve(quote.reference, *typed, self._workspace.policy, today)
                if status is Status.OFFERED:
                    quotes.offer([quote], today, style)
                self.record.catch_up(today)
            self._form.examples = []  # it is now a deal like any other
            self._settle()
            assert self.record.saved is not None
            self._workspace.said.emit(f"Saved {quote.reference} as {label(self.record.saved.status).lower()}.")
            self.recompute()
            return True
        return False

    def compare(self, reference: str | None = None) -> None:
        """Adds the quote on the desk to the options; or takes out the one with this reference."""
        with showing_errors(self._form):
            if reference or self.save():
                quotes.compare(reference or self.record.reference, reference is None)
                self.record.catch_up(date.today())
                self.recompute()
