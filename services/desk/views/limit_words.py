"""The rows of a quote's table of limits."""

from services.desk.quoting.quote import LimitRow, RecordedRow, RiskRow
from services.language.numbers import NumberStyle
from services.language.words import label
from services.pricing.reasons import Check, NoIncome, OwedBesides, SectorAssumed
from services.reports.check_words import check_row


def limit_row(row: LimitRow, style: NumberStyle) -> tuple[str, str, str]:
    """What is limited, this loan's figure, and what is allowed."""
    match row:
        case RecordedRow(name, figure, allowed):
            return name, figure, allowed
        case SectorAssumed(sector):
            return "Sector", "not given", f"taken as {sector}"
        case NoIncome():
            return "Affordability", "not checked", "needs the income"
        case OwedBesides(amount, is_counted):
            return "Other loans with us", style.short(amount), "default together" if is_counted else "no limit is set"
        case RiskRow(measure, reading):
            if reading is None:
                return "Portfolio risk", "not checked", "needs loss scenarios"
            name = f"{label(reading.name)} {label(measure)}"
            figure = "lowers the book's risk" if reading.risk < 0 else style.percent(reading.risk)
            return name, figure, f"up to {style.percent(reading.limit)}"
        case Check():
            return check_row(row, style)
