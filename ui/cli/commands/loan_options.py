"""What `quote` and `schedule` read from their options alike."""

from typing import Any

from domain.loan.structure import Between, Keeps
from domain.loan.terms import Repayment, Terms
from services.policy.part_text import read_part
from services.policy.parts import Kind, LoanPart
from ui.cli.options import Options


def given(options: Options, names: tuple[str, ...]) -> dict[str, Any]:
    """Those of `names` that have a value, with lists as tuples."""
    values = {name: getattr(options, name, None) for name in names}
    return {
        name: tuple(value) if isinstance(value, list) else value for name, value in values.items() if value is not None
    }


def pass_over_sizing(options: Options, terms: Terms) -> None:
    """Notes the flags that have no effect on a loan with no level payment."""
    if terms.repayment is not Repayment.ANNUITY:
        options.pass_over("this loan has no level payment", "rounding", "textbook_payment")


def parts_given(options: Options) -> tuple[LoanPart, ...]:
    """Every part that the options ask for."""
    texts = given(options, tuple(Kind))
    between = options.between if texts.keys() & {Kind.PAY_IN, Kind.HOLIDAY} else None
    keeps = options.extra_keeps if Kind.EXTRA in texts else None
    return tuple(
        read_part(Kind(kind), text, between or Between.NOTHING, keeps or Keeps.PAYMENT)
        for kind in texts
        for text in texts[kind]
    )
