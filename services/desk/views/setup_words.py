"""What a draft still assumes, and what each further file would add to it."""

from typing import Any, NamedTuple

from services.desk.views.origin_words import origin_words
from services.language.numbers import NumberStyle
from services.language.words import label
from services.policy.model import Policy
from services.policy.origins import ModelKind
from services.policy.shapes import place_words
from services.policy.starter import assumptions


class Step(NamedTuple):
    """`tool` is a tab of `page`; or on the Policy page, the place of a setting."""

    kind: ModelKind
    file: str
    adds: str
    page: str
    tool: str


STEPS = (
    Step(ModelKind.SCALE, "Your grades and PDs", "Expected loss at your own risk", "Policy", "scale"),
    Step(ModelKind.FUNDING, "A funding curve", "The cost of money for each term", "Policy", "funding.curve"),
    Step(ModelKind.SCORECARD, "Past borrowers and defaults", "A form that rates the borrower", "Models", "Scorecard"),
    Step(ModelKind.CURVES, "Past loans and how they ended", "When loans default and prepay", "Models", "Curves"),
    Step(ModelKind.MIGRATION, "A migration matrix", "Timing of defaults, with no history", "Models", "Migration"),
    Step(ModelKind.TAKE_UP, "Past offers, won and lost", "The rate that earns the most", "Models", "Take-up"),
    Step(ModelKind.SCENARIOS, "The loan tape", "Economic capital and risk limits", "Book", "Review"),
    Step(ModelKind.COPULA, "Losses by grade and year", "How grades go bad together", "Book", "Copulas"),
)


def standing(step: Step, policy: Policy) -> str:
    """Whether the step is done, and on what."""
    models = [model for model in policy.models if model.kind is step.kind]
    own = [model for model in models if not model.is_synthetic]
    if step.tool in assumptions(policy):
        return "To do: assumed"
    if not own:
        return "To do: synthetic" if models else "To do"
    is_partly = own[0].product and len(own) < len(policy.products)
    share = f" for {len(own)} of {len(policy.products)} products" if is_partly else ""
    origins = dict.fromkeys(origin_words(model.origin, can_be_typed=step.kind.can_be_typed) for model in own)
    return f"Done{share}. {'. '.join(origins)}"


def _value_words(place: str, value: Any, style: NumberStyle) -> str:
    if place == "scale":
        return ", ".join(f"{grade.name} {style.short(grade.pd, 4)}%" for grade in value)
    if place == "funding.curve":
        return f"{style.short(value[0].rate, 4)}% for every term"
    if isinstance(value, str):
        return label(value) if value.islower() else value
    return style.short(value, 4) + ("" if place.endswith("amount") else " months" if place.endswith("term") else "%")


def assumed_rows(policy: Policy, style: NumberStyle) -> dict[str, tuple[str, str]]:
    """Each assumed setting and its value in words, by its place."""
    return {
        place: (place_words(Policy, policy, place.split(".")), _value_words(place, value, style))
        for place, value in assumptions(policy).items()
    }
