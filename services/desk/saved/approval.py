"""Approving an exception: by a typed name, or by a signed code where the policy lists its approvers.

A code signs the stored quote byte for byte, with the day and the approver's reason, so it fits nothing else.
"""

import json
import sqlite3
import zlib
from base64 import b32decode, b32encode
from dataclasses import dataclass
from datetime import date, timedelta
from hashlib import sha256
from pathlib import Path

from domain.errors import InputError, listed
from services.desk.quoting.make import make_quote
from services.desk.quoting.quote import Decision, Quote
from services.desk.saved import events, quotes
from services.desk.saved.database import opened
from services.desk.saved.events import APPROVED, ASKED, Event, Status
from services.desk.saved.mapping import from_stored
from services.language.numbers import PLAIN
from services.language.words import label
from services.policy import keys
from services.policy.bank import Approver
from services.policy.model import Policy
from services.reports.reason_words import sentences
from services.system.files import data_folder, read_bytes, write_bytes

SUFFIX = ".rdrequest"
_FORMAT, _VERSION = "ratedesk approval request", 1
_EPOCH = date(2000, 1, 1)
_SIGNATURE = 64  # bytes


def _key_path() -> Path:
    return data_folder() / "approval-key.pem"


def public_key() -> str:
    """This computer's, for head office to list in the policy. It is made when first asked for."""
    return keys.public_of(keys.own_key(_key_path()))


def needs_code(quote: Quote, policy: Policy) -> bool:
    """Whether a typed name will not do."""
    return bool(quote.approvers or policy.approvers)


def _approvers(quote: Quote, policy: Policy) -> list[Approver]:
    """They must be listed today and have been when it was priced, so that neither policy alone can add one."""
    now = policy.approvers_for(quote.approval_level)
    return [each for each in now if not quote.approvers or each.key in [then.key for then in quote.approvers]]


def _waiting(connection: sqlite3.Connection, reference: str, today: date) -> Quote:
    saved = quotes.read(connection, reference, today)
    if saved.quote.decision is not Decision.REFER:
        is_within = saved.quote.decision is Decision.APPROVE
        raise InputError(
            "This quote needs no approval." if is_within else "This loan is outside policy, so nobody can approve it."
        )
    if saved.status is Status.SUPERSEDED:
        raise InputError("This version has been superseded. Approve the one that replaced it.")
    quotes.check_in_date(saved.quote, today)
    if not saved.is_live:
        raise InputError(f"This quote is marked {label(saved.status).lower()}, so it cannot be approved.")
    return saved.quote


def _content(connection: sqlite3.Connection, reference: str) -> bytes:
    return zlib.decompress(connection.execute("SELECT quote FROM contents WHERE id = ?", (reference,)).fetchone()[0])


def _signed(content: bytes, note: bytes) -> bytes:
    return _FORMAT.encode() + sha256(content).digest() + note


def approve(reference: str, name: str, why: str, policy: Policy, today: date, code: str = "") -> Event:
    """Records it on that reference, whose terms are then fixed. With a `code`, `name` may be empty."""
    quotes.check_texts(name=name, reason=why)
    with opened(to_write=True) as connection:
        quote = _waiting(connection, reference, today)
        if code.strip():
            approval = _read_code(code, _content(connection, quote.reference), _approvers(quote, policy))
            if name.strip().casefold() not in ("", approval.who.casefold()):
                raise InputError(f"That code is from {approval.who}, not {name}.", "code")
        elif needs_code(quote, policy):
            raise InputError("This policy lists its approvers, so their signed code is needed.", "code")
        elif not name.strip():
            raise InputError("Say who approved it.", "approver")
        else:
            approval = Event(today, APPROVED, name.strip(), why.strip() or quote.request.exception_reason)
        quotes.record_approval(connection, quote.reference, approval)
    return approval


def _read_code(code: str, content: bytes, approvers: list[Approver]) -> Event:
    signs = "".join(code.upper().replace("-", "").split())
    try:
        whole = b32decode(signs + "=" * (-len(signs) % 8), map01="I")
    except ValueError:
        whole = b""
    signature, note = whole[:_SIGNATURE], whole[_SIGNATURE:]
    if len(note) < 2:
        raise InputError("That is not a whole approval code. Copy all of it.", "code")
    for approver in approvers:
        if keys.is_signed(approver.key, signature, _signed(content, note)):
            day = _EPOCH + timedelta(days=int.from_bytes(note[:2]))
            return Event(day, APPROVED, approver.name, note[2:].decode(errors="replace"), code=signs)
    raise InputError("That code is not for these terms, or not from someone who may approve them.", "code")


def write_request(reference: str, path: Path, today: date) -> None:
    """The file for the approver. The quote's terms are fixed from now on, so that the code will fit."""
    with opened(to_write=True) as connection:
        quote = _waiting(connection, reference, today)
        if quote.lacks_reason:
            raise InputError("An exception needs a reason before it goes to an approver.", "exception_reason")
        connection.execute("UPDATE quotes SET fixed = 1 WHERE id = ?", (quote.reference,))
        events.record(connection, quote.reference, Event(today, ASKED, quote.request.officer))
        document = {"format": _FORMAT, "version": _VERSION, "quote": _content(connection, quote.reference).decode()}
        write_bytes(path, json.dumps(document).encode(), private=True)


def _findings(quote: Quote) -> dict[str, object]:
    """What an approver goes by, rounded so that two computers agree."""
    raroc = quote.profit.raroc
    return {
        "rate": quote.offer.rate,
        "schedule": quote.offer.schedule,
        "verdict": (quote.decision, sentences(quote.reasons, PLAIN)),
        "approval level": quote.approval_level,
        "grade": quote.exposure.grade,
        "floor": round(quote.rates.floor or 0, 4),
        "RAROC": None if raroc is None else round(raroc, 4),
        "value": round(quote.profit.clv, 2),
    }


@dataclass(frozen=True)
class Asked:
    """A request as the approver has it. `quote` is read from the very bytes that a code signs."""

    quote: Quote
    content: bytes

    def doubts(self, policy: Policy) -> list[str]:
        """What the approver's own policy makes of the officer's figures."""
        theirs = self.quote
        if theirs.policy.fingerprint != policy.fingerprint:
            return [f"It was priced on another policy than yours, “{theirs.policy.name}”, so it cannot be checked."]
        try:
            ours = make_quote(theirs.request, policy, theirs.issued)
        except InputError as error:
            return [f"It cannot be priced here: {error}"]
        claimed = _findings(theirs)
        differing = [name for name, found in _findings(ours).items() if found != claimed[name]]
        return [f"Priced again here, it differs from the request in: {', '.join(differing)}."] if differing else []

    def approver(self, policy: Policy) -> Approver:
        """Whose key this computer holds. Raises InputError if it is nobody's who may approve this."""
        allowed, own = _approvers(self.quote, policy), public_key() if _key_path().exists() else ""
        for approver in allowed:
            if approver.key == own:
                return approver
        who = f"It needs {listed(each.name for each in allowed)}." if allowed else "The policy lists nobody who can."
        raise InputError(f"This computer's key cannot approve this quote. {who}")

    def code(self, why: str, policy: Policy, today: date) -> str:
        """To send back. It is in groups of signs, and carries the day and the reason."""
        quotes.check_texts(reason=why)
        quotes.check_in_date(self.quote, today)
        self.approver(policy)
        note = (today - _EPOCH).days.to_bytes(2) + why.strip().encode()
        signs = b32encode(keys.own_key(_key_path()).sign(_signed(self.content, note)) + note).decode().rstrip("=")
        return " ".join(signs[start : start + 6] for start in range(0, len(signs), 6))


def read_request(path: Path) -> Asked:
    """Raises InputError for a file that is not a whole request."""
    refusal, text = (
        InputError(f"{path.name} is damaged, or is not a request for approval."),
        read_bytes(path, 20_000_000),
    )
    try:
        document = json.loads(text)
        kind, version, content = document["format"], int(document["version"]), document["quote"].encode()
        quote = from_stored(content) if (kind, version) == (_FORMAT, _VERSION) else None
    except (ValueError, KeyError, TypeError, AttributeError, ArithmeticError, RecursionError):
        raise refusal from None
    if kind == _FORMAT and version > _VERSION:
        raise InputError(f"{path.name} is in a newer format (version {version}). Update RateDesk to open it.")
    if quote is None or quote.decision is not Decision.REFER:
        raise refusal
    return Asked(quote, content)
