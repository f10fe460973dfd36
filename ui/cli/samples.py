"""The subcommand that writes synthetic files to try the others on."""

from pathlib import Path

from domain.errors import InputError, listed
from ui.cli.arguments import Commands, Options, command, policy_of
from ui.cli.output import show


def add_commands(commands: Commands) -> None:
    parser = command(commands, "sample", "Write a synthetic file of a kind that RateDesk reads.", _sample)
    parser.add_argument("kind", help="such as loan-book, borrower-history or past-offers")
    parser.add_argument("out", type=Path, help=".csv or .xlsx")


def _sample(options: Options) -> None:
    from services.samples.file_kinds import INTAKES
    from services.tables.writer import write_reports

    if options.kind not in INTAKES:
        raise InputError(f'There is no sample "{options.kind}". Use {listed(INTAKES)}.')
    report = INTAKES[options.kind].sample(policy_of(options))
    write_reports(options.out, [report])
    show(options.json, {"rows": len(report)}, f"Wrote {len(report):,} synthetic rows to {options.out}.")
