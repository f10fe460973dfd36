"""`fit copula`: the copula of the grades' yearly losses."""

from services.office.book.by_grade import LOSS_RATES, copula_findings
from ui.cli.commands.studies import conclude, work_from_file_alone
from ui.cli.commands.tables import table_of
from ui.cli.options import Options


def run(options: Options) -> None:
    work = work_from_file_alone(options)
    conclude(options, work, copula_findings(table_of(options, LOSS_RATES), work), is_bank_wide=True)
