"""`fit takeup`: take-up models from past offers."""

from services.office.models.take_up import OFFERS, TakeUpSettings
from services.office.models.take_up_report import take_up_findings
from ui.cli.commands.studies import conclude, work_of
from ui.cli.commands.tables import table_of
from ui.cli.options import Options


def run(options: Options) -> None:
    work, table = (
        work_of(options),
        table_of(options, OFFERS, accepted=options.target, rate=options.price, segment=options.by),
    )
    conclude(options, work, take_up_findings(table, options.settings(TakeUpSettings), work))
