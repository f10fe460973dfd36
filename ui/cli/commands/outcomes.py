"""`outcomes`: the branches' outcomes merged, and each product's take-up refitted on them."""

from collections.abc import Sequence
from dataclasses import replace

from services.office.models.outcome_files import OUTCOMES
from services.office.models.outcome_report import WEAK_TOO, outcome_findings
from services.reports.findings import Work
from services.tables.table import Table
from ui.cli.commands.studies import conclude, work_of
from ui.cli.commands.tables import tables_of
from ui.cli.options import Options


def run(options: Options) -> None:
    refit(options, work_of(options), tables_of(options, OUTCOMES))


def refit(options: Options, work: Work, tables: Sequence[Table]) -> None:
    findings = outcome_findings(tables, work, options.product, options.accepted_value)
    if options.draft and WEAK_TOO in findings.adoptions and options.accept_weak:
        findings = replace(findings, adoptions={WEAK_TOO: findings.adoptions[WEAK_TOO]})
    conclude(options, work, findings, product_selects=True)
