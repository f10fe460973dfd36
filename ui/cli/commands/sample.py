"""`sample`: writes a synthetic file to try the other commands on."""

from domain.errors import InputError, listed
from services.policy.installed import current_policy
from services.samples.file_kinds import INTAKES
from services.tables.writer import write_reports
from ui.cli.options import Options
from ui.cli.output import show


def run(options: Options) -> None:
    if options.kind not in INTAKES:
        raise InputError(f'There is no sample "{options.kind}". Use {listed(INTAKES)}.')
    report = INTAKES[options.kind].sample(current_policy(options.policy))
    write_reports(options.out, [report])
    show(options.json, {"rows": len(report)}, f"Wrote {len(report):,} synthetic rows to {options.out}.")
