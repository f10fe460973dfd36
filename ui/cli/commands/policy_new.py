"""`policy new`: a bank's first draft."""

from datetime import date

from pydantic import ValidationError

from services.desk.views.setup_words import assumed_rows
from services.language.numbers import PLAIN
from services.office.models.scale_file import read_scale
from services.policy.file import write_policy
from services.policy.model import explained
from services.policy.starter import Answers, new_policy
from services.tables.columns import ReadOptions
from services.tables.report import facts
from ui.cli.options import Options
from ui.cli.output import remark, show


def run(options: Options) -> None:
    reading = ReadOptions(rates_as=options.rates_as, decimal=options.decimal)
    grades, origin, notes = read_scale(options.scale, reading, date.today()) if options.scale else ((), None, [])
    try:
        answers = Answers(name=options.name, currency=options.currency, scale=grades)
    except ValidationError as error:
        raise explained(error) from None
    policy = new_policy(answers, origin)
    write_policy(policy, options.out)
    remark(notes)
    assumed = list(assumed_rows(policy, PLAIN).values())
    result = {
        "name": policy.name,
        "fingerprint": policy.fingerprint,
        "products": [product.name for product in policy.products],
        "grades": policy.grade_names,
        "assumed": [{"setting": setting, "value": value} for setting, value in assumed],
    }
    show(options.json, result, f"Wrote {options.out}.", facts("Assumed, until you change it", assumed))
