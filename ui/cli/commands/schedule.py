"""`schedule`: the repayment schedule of one loan."""

from datetime import date

from domain.loan.dates import Frequency, periods_in
from domain.loan.schedule import build_schedule
from services.desk.quoting.contract import rate_in_percent, schedule_warnings, terms_from
from services.desk.views.reason_words import sentences
from services.desk.views.schedule import schedule_report
from services.language.numbers import PLAIN
from services.language.words import label
from services.policy.installed import current_policy
from services.tables.report import facts
from services.tables.writer import write_reports
from ui.cli.commands.loan_options import given, pass_over_sizing
from ui.cli.options import Options
from ui.cli.output import remark, show

_SHAPE = ("repayment", "first_payment", "day_count", "rounding", "interest_only", "balloon", "amortised_over")


def run(options: Options) -> None:
    frequency = options.frequency or Frequency.MONTHLY
    decimals = current_policy(options.policy).rules.decimals if options.decimals is None else options.decimals
    terms = terms_from(
        options.amount,
        options.rate,
        options.payments if options.term is None else periods_in(options.term, frequency),
        options.payment,
        options.start or date.today(),
        frequency,
        decimals=decimals,
        textbook_payment=options.textbook_payment,
        **given(options, _SHAPE),
    )
    schedule = build_schedule(terms)
    pass_over_sizing(options, terms)
    report = schedule_report(schedule, decimals)
    if options.out:
        write_reports(options.out, [report])
    remark(sentences(schedule_warnings(schedule, terms), PLAIN))
    result = {
        "amount": terms.amount,
        "rate": rate_in_percent(terms),
        "payment": schedule.payment,
        "total_interest": schedule.total_interest,
    }
    head = [
        (label(name), PLAIN.rate(value) if name == "rate" else PLAIN.number(value, decimals))
        for name, value in result.items()
    ]
    show(options.json, result | {"rows": [row._asdict() for row in schedule.rows]}, facts("Loan", head), report)
