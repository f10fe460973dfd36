"""A quote as the command line prints it. Scripts depend on these keys."""

from typing import Any

from services.desk.quoting.quote import Quote


def quote_json(quote: Quote) -> dict[str, Any]:
    at_rate = {
        "rate": quote.offer.rate,
        "payment": quote.offer.payment,
        "apr": quote.offer.apr,
        "raroc": quote.profit.raroc,
        "clv": quote.profit.clv,
        "take_up": quote.response.take_up,
    }
    return {
        "decision": quote.decision,
        "reasons": quote.reasons,
        **(at_rate if quote.has_rate else dict.fromkeys(at_rate)),
        "floor_rate": quote.rates.floor,
        "recommended_rate": quote.rates.recommended,
        "hurdle": quote.profit.hurdle,
        "grade": quote.exposure.grade,
        "pd": quote.exposure.pd,
        "approval_level": quote.approval_level or None,
        "basis": quote.rates.basis,
        "score": quote.rating.score if quote.rating else None,
        "warnings": (
            *quote.warnings,
            *quote.cautions,
            *(quote.rating.warnings if quote.rating else ()),
            *filter(None, [quote.policy.lapse]),
        ),
    }
