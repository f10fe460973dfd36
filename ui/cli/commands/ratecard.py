"""`ratecard`: the most profitable rate for each segment."""

from services.office.optimise.ratecard import SEGMENTS, CardSettings, rate_card_findings
from ui.cli.commands.studies import conclude, work_of
from ui.cli.commands.tables import table_of
from ui.cli.options import Options


def run(options: Options) -> None:
    work = work_of(options)
    conclude(options, work, rate_card_findings(table_of(options, SEGMENTS), options.settings(CardSettings), work))
