"""`schedule`: the repayment schedule of one loan."""

from datetime import date
from typing import Any

from domain.errors import InputError
from domain.loan.dates import Frequency, periods_in
from domain.loan.fees import Costs
from services.desk.quoting.contract import rate_in_percent, schedule_warnings
from services.desk.quoting.unpriced import unpriced
from services.desk.views.schedule import schedule_report
from services.language.numbers import PLAIN
from services.language.words import label
from services.policy.installed import current_policy
from services.policy.model import Policy
from services.reports.reason_words import sentences
from services.tables.report import facts
from services.tables.writer import write_reports
from ui.cli.commands.loan_options import given, parts_given, pass_over_sizing
from ui.cli.options import Options
from ui.cli.output import remark, show

_SHAPE = (
    *("repayment", "first_payment", "day_count", "rounding", "interest_only", "balloon", "amortised_over"),
    "textbook_payment",
)


def _apr(options: Options, costs: Costs, policy: Policy) -> float | None:
    rule = options.apr_rule or policy.rules.apr_rule
    try:
        return 100 * costs.apr(rule)
    except InputError:  # a schedule can be sound and have none, as when it is repaid on its first day
        return None


def run(options: Options) -> None:
    frequency, policy = options.frequency or Frequency.MONTHLY, current_policy(options.policy)
    decimals = policy.rules.decimals if options.decimals is None else options.decimals
    amount, costs, settlement = unpriced(
        options.amount,
        options.payment,
        parts_given(options),
        lambda name: policy.index(name, policy.products[0]),
        decimals,
        rate=options.rate,
        payments=options.payments if options.term is None else periods_in(options.term, frequency),
        start=options.start or date.today(),
        frequency=frequency,
        keeps_payment=options.keep_payment,
        **given(options, _SHAPE),
    )
    terms, schedule, report = costs.terms, costs.schedule, schedule_report(costs)
    pass_over_sizing(options, terms)
    if settlement is None:
        options.pass_over("it applies only to --settle", "prepayment_fee")
    if options.out:
        write_reports(options.out, [report])
    remark(sentences(schedule_warnings(schedule, terms), PLAIN))
    if options.payment is not None and costs.payment != options.payment:
        advice = " With --keep-payment it is kept." if options.term is None and options.payments is None else ""
        remark(
            [f"The payment is {PLAIN.number(costs.payment, decimals)}, not the {options.payment} asked for.{advice}"]
        )
    result: dict[str, Any] = {
        "amount": amount,
        "rate": rate_in_percent(terms),
        **({"equivalent_rate": round(100 * schedule.rows[0].rate, 6)} if terms.structure.flat else {}),
        "apr": _apr(options, costs, policy),
        "payment": costs.payment,
        "total_interest": schedule.total_interest,
        **({"settlement": settlement.total} if settlement else {}),
    }
    written: dict[str, Any] = {"rate": PLAIN.rate, "equivalent_rate": PLAIN.percent, "apr": PLAIN.percent}
    head = [
        (label(name), written[name](value) if name in written else PLAIN.number(value, decimals))
        for name, value in result.items()
        if value is not None
    ]
    rows = [
        row._asdict() | {"payment": row.payment + added, "rate": 100 * row.rate, "charges": added}
        for row, added in zip(schedule.rows, costs.added, strict=True)
    ]
    show(options.json, result | {"rows": rows}, facts("Loan", [*head, ("Payments", len(rows))]), report)
