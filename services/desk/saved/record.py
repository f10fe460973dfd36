"""Which saved quote, if any, the one on the desk is."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from datetime import date

from domain.errors import InputError
from services.desk.quoting.make import new_reference
from services.desk.quoting.quote import Decision, Quote
from services.desk.quoting.request import Request
from services.desk.saved import quotes
from services.desk.saved.quotes import Saved, Status
from services.desk.views.comparison import what_moved
from services.language.numbers import NumberStyle
from services.language.words import day_words, label


@dataclass
class Record:
    """Ties the quote on the desk to its deal, so that saving overwrites a draft but never an offer."""

    reference: str = field(default_factory=lambda: new_reference(date.today()))
    deal: str | None = None
    fixed: Saved | None = None  # a quote past its draft, shown as it was saved
    before: Saved | None = None  # what this is a new version of, or the draft as it was saved

    @classmethod
    def of(cls, saved: Saved, today: date) -> "Record":
        """For a saved quote that is being opened."""
        if saved.status is not Status.DRAFT:
            return cls(saved.quote.reference, saved.deal, saved, quotes.version_before(saved, today))
        return cls(saved.quote.reference, saved.deal, None, quotes.version_before(saved, today) or saved)

    @classmethod
    def recovered(cls, reference: str, before: str | None, today: date) -> "Record":
        """For unfinished work. `before` is the reference that it followed, and is dropped if that is gone."""
        record = cls(reference)
        with suppress(InputError):
            record.before = quotes.load(before, today) if before else None
            record.deal = record.before.deal if record.before else None
        return record

    def catch_up(self, today: date) -> None:
        """The quote may have been marked or deleted since it was opened."""
        try:
            saved = quotes.load(self.reference, today)
            self.fixed = None if saved.status is Status.DRAFT else saved
        except InputError:
            self.fixed = None

    def begin_version(self, today: date) -> None:
        """Moves on from a fixed quote to a new reference in the same deal. A draft stays as it is."""
        if self.fixed is not None:
            self.reference, self.before, self.fixed = new_reference(today), self.fixed, None

    def _is_same_borrower(self, quote: Quote) -> bool:
        """The next customer, typed over the last, is a new deal."""
        return self.before is None or self.before.quote.request.name.casefold() == quote.request.name.casefold()

    def approved(self, request: Request, today: date) -> Quote | None:
        """The offer before this version, with its approver recorded and no figure moved, while that offer holds."""
        before = self.before
        if (
            before is None
            or before.status is Status.DRAFT
            or before.quote.decision is not Decision.REFER
            or today > before.quote.expires
        ):
            return None
        recorded = replace(
            before.quote.request,
            approver=request.approver,
            exception_reason=request.exception_reason,
            officer=request.officer,
        )
        return replace(before.quote, reference=self.reference, request=recorded)

    def save(self, quote: Quote, status: Status, style: NumberStyle) -> None:
        is_same = self._is_same_borrower(quote)
        saved = quotes.save(quote, status, self.deal if is_same else None, style)
        self.deal, self.fixed = saved.deal, None if status is Status.DRAFT else saved
        if self.before is not None and (not is_same or self.before.quote.reference == quote.reference):
            self.before = None

    def save_alternatives(self, versions: Sequence[Quote], style: NumberStyle) -> None:
        """Each is offered as a version of this deal."""
        self.deal = self.deal if self._is_same_borrower(versions[0]) else None
        for quote in versions:
            if not quotes.search(quote.issued, quote.reference):
                self.deal = quotes.save(quote, Status.OFFERED, self.deal, style).deal

    def words(self, quote: Quote | None, style: NumberStyle) -> str:
        """The saved status, and what has moved since the version before. Empty if there is neither."""
        lines = []
        if self.fixed is not None:
            lines.append(
                f"{label(self.fixed.status)}, as quoted on {day_words(self.fixed.quote.issued)}. Any change "
                "makes a new version."
            )
        if self.before is not None and quote is not None and self._is_same_borrower(quote):
            since = (
                "it was saved" if self.before.quote.reference == quote.reference else f"version {self.before.version}"
            )
            lines.append(f"Since {since}: {what_moved(self.before.quote, quote, style)}")
        return " ".join(lines)
