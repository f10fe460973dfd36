"""`fit scorecard`: a scorecard from past borrowers."""

from domain.errors import InputError
from services.office.models.scorecards import HISTORY, ScorecardSettings
from services.office.models.validation import scorecard_findings
from ui.cli.commands.studies import conclude, work_of
from ui.cli.commands.tables import table_of
from ui.cli.options import Options


def run(options: Options) -> None:
    if options.adopt and not options.pairs:
        raise InputError("--model chooses between the two cards that --pairs fits. Add --pairs, or leave it out.")
    work, table = work_of(options), table_of(options, HISTORY, outcome=options.target)
    conclude(options, work, scorecard_findings(table, options.settings(ScorecardSettings), work))
