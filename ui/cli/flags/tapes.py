"""Flags of the commands for a loan tape."""

from pathlib import Path

from domain.loan.money import Rounding
from ui.cli.flags.arguments import Commands, add_outputs, add_table, command, one_of, real, share


def add_commands(commands: Commands) -> None:
    parser = command(commands, "price", "Value every loan on a tape.", "price:run")
    add_table(parser, "TAPE", "amount, term, and grade or pd")
    parser.add_argument("--out", type=Path, required=True, metavar="RESULT", help=".csv or .xlsx")
    parser.add_argument("--rounding", help="of the level payment", **one_of(Rounding))

    parser = command(commands, "book", "The book's one-year losses, economic capital and pricing.", "book:run")
    add_table(parser, "TAPE", "amount, term, and grade or pd; balance and months_on_book for older loans")
    add = parser.add_argument
    add("--correlation", type=share, help="puts every borrower in one sector")
    add("--confidence", type=share, help="default 99")
    add("--scenarios", type=int, metavar="COUNT", help="default 50000")
    add("--seed", type=int, help="of the simulation; default 0")
    add("--history", type=Path, metavar="LOSS_RATES", help="for the model by grade")
    add("--pd-multiple", type=real, help="stress")
    add("--lgd-rise", type=share, metavar="POINTS", help="stress")
    add("--correlation-rise", type=share, metavar="POINTS", help="stress")
    add("--capital-held", type=real, help="against these loans")
    add_outputs(parser, adopts=True)
