"""`fit scorecard`: a scorecard from past borrowers."""

from services.office.models.scorecards import HISTORY, ScorecardSettings
from services.office.models.validation import scorecard_findings
from ui.cli.commands.studies import conclude, work_of
from ui.cli.commands.tables import table_of
from ui.cli.options import Options


def run(options: Options) -> None:
    work, table = work_of(options), table_of(options, HISTORY, outcome=options.target)
    conclude(options, work, scorecard_findings(table, options.settings(ScorecardSettings), work))
