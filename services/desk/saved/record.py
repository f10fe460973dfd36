"""Which deal, loan and version the quote on the desk is. The officer says so; nothing is taken from its name."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from datetime import date
from decimal import Decimal
from enum import StrEnum
from typing import Any

from domain.errors import InputError
from services.desk.quoting.make import make_quote, new_reference
from services.desk.quoting.quote import Decision, Quote
from services.desk.quoting.request import Request
from services.desk.saved import quotes
from services.desk.saved.events import APPROVED, Status
from services.desk.saved.quotes import NEW_DEAL, Place, Saved
from services.desk.views.comparison import what_moved
from services.language.numbers import NumberStyle
from services.language.words import day_words, label
from services.policy.model import Policy


class Next(StrEnum):
    """What a changed quote is."""

    VERSION = "Another version"
    LOAN = "Another loan"
    DEAL = "Another borrower"


@dataclass
class Record:
    """Ties the quote on the desk to its deal, so that saving overwrites a draft but never an offer."""

    reference: str = field(default_factory=lambda: new_reference(date.today()))
    place: Place = NEW_DEAL
    before: str | None = None  # the reference that this was changed from
    is_undecided: bool = False  # changed from a fixed quote, and the officer has yet to say into what
    borrower: str | None = None  # the name that the officer has given this deal
    members: list[Saved] = field(default_factory=list)  # all that is saved of the deal
    _repriced: dict[tuple[str, date, str], Quote] = field(default_factory=dict)

    @classmethod
    def of(cls, saved: Saved, today: date) -> "Record":
        """For a saved quote that is being opened."""
        record = cls(saved.quote.reference, saved.place, borrower=saved.quote.request.name)
        record.catch_up(today)
        earlier = [each for each in record.members if each.loan == saved.loan and each.version < saved.version]
        record.before = earlier[-1].quote.reference if earlier and saved.is_fixed else None
        return record

    def state(self) -> dict[str, Any]:
        """In types that JSON holds."""
        return {name: getattr(self, name) for name in ("reference", "before", "place", "is_undecided", "borrower")}

    @classmethod
    def recovered(cls, state: Mapping[str, Any], today: date) -> "Record":
        """Work that was kept before deals had loans has only its reference and `before`."""
        record = cls(str(state["reference"]), before=state["before"])
        with suppress(InputError):
            if "place" in state:
                record.place, record.is_undecided = Place(*state["place"]), bool(state["is_undecided"])
                record.borrower = state["borrower"]
            else:
                followed = quotes.load(record.before or record.reference, today)
                record.place, record.is_undecided = followed.place, followed.is_fixed
                record.borrower = followed.quote.request.name
            record.catch_up(today)
        return record

    def catch_up(self, today: date) -> None:
        """Its quotes may have been marked, approved or deleted since they were read."""
        self.members, self._repriced = quotes.load_deal(self.place.deal, today) if self.place.deal else [], {}
        if not self.members:
            self.place, self.is_undecided, self.borrower = NEW_DEAL, False, None

    def _member(self, reference: str | None) -> Saved | None:
        return next((each for each in self.members if each.quote.reference == reference), None)

    @property
    def saved(self) -> Saved | None:
        return self._member(self.reference)

    @property
    def fixed(self) -> Saved | None:
        """It is then shown as it was saved, whatever the day and the policy."""
        return self.saved if self.saved and self.saved.is_fixed else None

    def edited(self, today: date) -> None:
        """A fixed quote or one of the options stays as it is, and the desk moves on to a new reference."""
        if (saved := self.saved) and (saved.is_fixed or saved.is_compared):
            self.become(Next.VERSION, today)
            self.is_undecided = saved.is_fixed

    def become(self, choice: Next, today: date) -> None:
        """Whatever is saved under this reference stays as it is."""
        if self.saved:
            self.reference, self.before = new_reference(today), self.reference
        self.is_undecided = False
        if choice is not Next.VERSION:
            self.place, self.before = Place(self.place.deal if choice is Next.LOAN else None), None
            self.catch_up(today)

    def _beside_others(self, request: Request, loan: int | None) -> Request:
        kept = (each.quote for each in self.standing() if each.loan != loan)
        offers = [quote.offer for quote in kept if quote.decision is not Decision.DECLINE]
        return replace(
            request,
            in_deal=sum((offer.committed for offer in offers), Decimal(0)),
            deal_payments=sum((offer.costs.dearest_year for offer in offers), Decimal(0)),
        )

    def joined(self, request: Request) -> Request:
        """With the deal's other loans, which would default together with it and are paid from the same income.

        Deposits and other income belong to the deal, so InputError is raised if a second loan is priced on them.
        """
        for name in ("deposits", "other_income"):
            if getattr(request, name) and (carrier := self.carrier):
                product = carrier.quote.offer.product
                raise InputError(
                    f"Deposits and other income are counted once, with loan {carrier.loan}, {product}.", name
                )
        return self._beside_others(request, self.place.loan)

    @property
    def carrier(self) -> Saved | None:
        """Another loan of the deal that is priced on the borrower's deposits or other income."""
        others = (each for each in self.standing() if each.loan != self.place.loan)
        return next((each for each in others if each.quote.request.deposits or each.quote.request.other_income), None)

    def standing(self) -> list[Saved]:
        """One version for each loan that is or may be made: the accepted one, or else the latest."""
        ranked = sorted(self.members, key=lambda each: (each.status is Status.ACCEPTED, each.is_live, each.version))
        ended = {
            each.loan: each.version for each in self.members if not each.is_live and each.status != Status.SUPERSEDED
        }
        best = sorted({each.loan: each for each in ranked}.values(), key=lambda each: each.loan)
        # A draft left over from before the loan was lost does not bring it back.
        return [each for each in best if each.is_live and (each.is_fixed or each.version > ended.get(each.loan, 0))]

    def options(self) -> list[Saved]:
        """The versions of this loan that are being compared."""
        return [each for each in self.members if each.is_compared and each.loan == self.place.loan]

    def current(self, saved: Saved, policy: Policy, today: date) -> Quote:
        """A draft is priced on today and the policy in force, as it would be if opened. If it cannot be, as saved."""
        quote, key = saved.quote, (saved.quote.reference, today, policy.fingerprint)
        request = self._beside_others(quote.request, saved.loan)
        if saved.is_fixed or (quote.issued, quote.policy.fingerprint, quote.request) == (*key[1:], request):
            return quote
        if key not in self._repriced:
            try:
                self._repriced[key] = make_quote(request, policy, today, quote.reference)
            except InputError:
                self._repriced[key] = quote
        return self._repriced[key]

    def check_offerable(self, shown: Sequence[Quote], policy: Policy, today: date) -> None:
        """Raises InputError, before anything is printed, for one that may not go to the customer today."""
        for quote in shown:
            saved = self._member(quote.reference)
            if saved is None or not saved.is_fixed:
                if (quote.issued, quote.policy.fingerprint) != (today, policy.fingerprint):
                    raise InputError(f"The draft {quote.reference} cannot be priced today. Open it and correct it.")
            elif saved.status is not Status.ACCEPTED:
                quotes.check_in_date(quote, today)
            if quote.lacks_reason:
                raise InputError(f"{quote.reference} is an exception. Open it and give the reason.")

    def save(self, quote: Quote, status: Status, style: NumberStyle) -> None:
        self.place = quotes.save(quote, status, self.place, style).place
        self.borrower = quote.request.name
        self.catch_up(quote.issued)

    def words(self, quote: Quote | None, style: NumberStyle) -> str:
        """Where it stands in its deal, and what has moved. Empty for a quote that belongs to no deal yet."""
        saved, before, lines = self.saved, self._member(self.before), []
        if saved is not None:
            several = any(each.loan != saved.loan for each in self.members)
            which = f"Loan {saved.loan}, version" if several else "Version"
            dated = f", as quoted on {day_words(saved.quote.issued)}" * saved.is_fixed
            lines.append(f"{which} {saved.version}: {label(saved.status).lower()}{dated}.")
            if approval := saved.last(APPROVED):
                lines.append(f"Approved on {day_words(approval.day)}.")
        elif self.is_undecided:
            lines.append("Not saved. Say which this is.")
        elif self.members:
            lines.append("Another version, not saved." if self.place.loan else "Another loan in this deal, not saved.")
        if quote is not None and saved is not None and (moved := what_moved(saved.quote, quote, style)):
            lines.append(f"Since it was saved: {moved}")
        elif quote is not None and before is not None:
            lines.append(f"Since version {before.version}: {what_moved(before.quote, quote, style) or 'no change.'}")
        return " ".join(lines)
