"""`book`: reviews the book's losses, capital and pricing."""

from services.office.book.by_grade import LOSS_RATES
from services.office.book.holdings import BOOK
from services.office.book.review import BookSettings, book_findings
from services.office.book.stress import Stress
from ui.cli.commands.studies import conclude, work_of
from ui.cli.commands.tables import second_table, table_of
from ui.cli.options import Options


def run(options: Options) -> None:
    work, settings, stress = work_of(options), options.settings(BookSettings), options.settings(Stress)
    history = second_table(options, options.history, LOSS_RATES)
    conclude(options, work, book_findings(table_of(options, BOOK), history, settings, stress, work), is_bank_wide=True)
