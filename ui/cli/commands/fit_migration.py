"""`fit migration`: imports a rating migration matrix."""

from services.office.models.migration import MATRIX, migration_findings
from ui.cli.commands.studies import conclude, work_from_file_alone
from ui.cli.commands.tables import table_of
from ui.cli.options import Options


def run(options: Options) -> None:
    work = work_from_file_alone(options)
    conclude(options, work, migration_findings(table_of(options, MATRIX), work), is_bank_wide=True)
