"""Between a quote and its stored form. A field renamed in the code is given its stored name here, and nowhere else."""

from collections.abc import Iterable
from dataclasses import replace
from functools import cache

from pydantic import TypeAdapter

from domain.loan.money import from_minor
from domain.loan.schedule import Row, Schedule
from services.desk.quoting.quote import Offer, Quote, RecordedRow
from services.desk.saved import schema
from services.desk.views.summary import Summary
from services.language.numbers import NumberStyle
from services.policy.part_text import part_text, read_part
from services.policy.parts import Kind
from services.pricing.reasons import Recorded
from services.pricing.scoring import Factor


def _stored_schedule(offer: Offer) -> schema.Schedule:
    rows = offer.schedule.rows
    before = [offer.terms.rate, *(row.rate for row in rows)]
    return schema.Schedule(
        payment=offer.schedule.payment,
        rows=tuple((row.number, row.date, row.payment, row.interest, row.principal, row.balance) for row in rows),
        advances={row.number: row.advance for row in rows if row.advance},
        rates={row.number: row.rate for row, rate in zip(rows, before, strict=False) if row.rate != rate},
        extras={row.number: row.extra for row in rows if row.extra},
    )


def _schedule(offer: schema.Offer) -> Schedule:
    stored, rate, rows, nothing = offer.schedule, offer.terms.rate, [], from_minor(0, offer.terms.decimals)
    for row in stored.rows:
        rate = stored.rates.get(number := row[0], rate)
        rows.append(Row(*row, stored.advances.get(number, nothing), rate, stored.extras.get(number, nothing)))
    return Schedule(stored.payment, tuple(rows))


def to_stored(quote: Quote, style: NumberStyle) -> bytes:
    """JSON, with every reason worded in `style`."""
    words = Summary(quote, style)
    rating = {"points": words.rating_points, "reasons": words.rating_reasons, "warnings": words.rating_warnings}
    content = vars(quote) | {
        "request": vars(quote.request) | {"parts": [(part.kind, part_text(part)) for part in quote.request.parts]},
        "offer": vars(quote.offer) | {"schedule": _stored_schedule(quote.offer)},
        "policy": vars(quote.policy) | {"lapse": words.lapse},
        "reasons": words.reasons,
        "warnings": words.warnings,
        "cautions": words.cautions,
        "limits": words.limit_rows,
        "rates": vars(quote.rates) | {"basis": words.basis},
        "rating": quote.rating and vars(quote.rating) | rating,
    }
    return schema.Quote.model_validate(content).model_dump_json().encode()


@cache
def _figures() -> TypeAdapter[Quote]:
    return TypeAdapter(Quote)


def _recorded(texts: Iterable[str]) -> tuple[Recorded, ...]:
    return tuple(Recorded(text) for text in texts if text)


def from_stored(content: bytes) -> Quote:
    """Its reasons are `Recorded`. Raises pydantic's ValidationError if it is damaged."""
    stored = schema.Quote.model_validate_json(content)
    figures = stored.model_dump()
    figures |= {"reasons": (), "warnings": (), "cautions": (), "limits": ()}
    figures["policy"]["lapse"], figures["rates"]["basis"] = None, ()
    figures["request"]["parts"], figures["offer"]["schedule"] = (), _schedule(stored.offer)
    if stored.rating:
        figures["rating"] |= {"points": (), "reasons": (), "warnings": ()}
    quote = _figures().validate_python(figures)
    rating = quote.rating
    if rating and stored.rating:
        rating = replace(
            rating,
            points=tuple(Factor(name, answer, "", points) for name, answer, points in stored.rating.points),
            reasons=_recorded(stored.rating.reasons),
            warnings=_recorded(stored.rating.warnings),
        )
    return replace(
        quote,
        request=replace(quote.request, parts=tuple(read_part(Kind(kind), text) for kind, text in stored.request.parts)),
        policy=replace(quote.policy, lapse=Recorded(stored.policy.lapse) if stored.policy.lapse else None),
        reasons=_recorded(stored.reasons),
        warnings=_recorded(stored.warnings),
        cautions=_recorded(stored.cautions),
        limits=tuple(RecordedRow(*row) for row in stored.limits),
        rates=replace(quote.rates, basis=_recorded([stored.rates.basis])),
        rating=rating,
    )
