"""Where a policy's models came from, in words."""

from services.language.words import counted, day_words
from services.policy.model import Policy
from services.policy.origins import Model, Origin
from services.tables.report import Report, of_rows


def origin_words(origin: Origin | None, *, can_be_typed: bool = False) -> str:
    """Such as "Fitted on loans.csv, 3 Jan 2027, 12,000 rows; AUC 0.71, held out"."""
    if origin is None:
        return "Typed" if can_be_typed else "Fitted before origins were recorded"
    if origin.is_synthetic:
        return "Synthetic: made-up data, for illustration only"
    facts = [origin.file, day_words(origin.day) if origin.day else "", counted(origin.rows, "row") * bool(origin.rows)]
    verb = "Read from" if can_be_typed else "Fitted on"
    return f"{verb} {', '.join(filter(None, facts))}" + (f"; {origin.quality}" if origin.quality else "")


def model_name(model: Model) -> str:
    """With its product, and a capital."""
    return f"{model.product}: {model.kind}" if model.product else model.kind.capitalize().replace("pds", "PDs")


def origins_report(policy: Policy) -> Report:
    """A row for each model."""
    rows = [
        (model_name(model), origin_words(model.origin, can_be_typed=model.kind.can_be_typed)) for model in policy.models
    ]
    return of_rows("Where its models came from", dict.fromkeys(("Model", "Origin")), rows)
