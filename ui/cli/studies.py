"""What the head-office subcommands share."""

import argparse
from pathlib import Path
from typing import TYPE_CHECKING

from domain.errors import InputError
from services.tables.report import Report, facts
from ui.cli.arguments import Options, policy_of
from ui.cli.output import remark, show, terminal_progress

if TYPE_CHECKING:
    from services.reports.findings import Findings, Work

_LONGEST_TABLE = 250  # rows


def add_outputs(parser: argparse.ArgumentParser, *, adopts: bool = False) -> None:
    parser.add_argument("--report", type=Path, metavar="FILE", help="write every table as .xlsx")
    if adopts:
        parser.add_argument("--out", dest="draft", type=Path, metavar="POLICY", help="write the result into this draft")
        parser.add_argument("--product", help="the product that takes it; default: the first")


def work_of(options: Options) -> "Work":
    """A draft that already exists is built on, so that one fit after another adds up to a policy."""
    from services.reports.findings import Work

    draft = getattr(options, "draft", None)
    if options.policy is None and draft is not None and draft.is_file() and draft.stat().st_size:
        options.replace("policy", draft)
    return Work(policy_of(options), progress=terminal_progress())


def conclude(options: Options, work: "Work", findings: "Findings", *, is_bank_wide: bool = False) -> None:
    """`is_bank_wide`: what is adopted belongs to no one product."""
    from services.policy.file import write_policy
    from services.tables.writer import write_reports

    remark([*(f"Warning: {warning}" for warning in findings.warnings), *findings.notes])
    if getattr(options, "draft", None):
        wanted = getattr(options, "adopt", None)
        adopt = next((way for name, way in findings.adoptions.items() if wanted in (None, name.lower())), None)
        if adopt is None:
            raise InputError(f"That model cannot be adopted. {findings.headline}")
        write_policy(adopt(work.policy, None if is_bank_wide else options.product, work.progress), options.draft)
    else:
        options.pass_over("it says what --out writes, and there is no --out", "product", "adopt")
    if getattr(options, "report", None):
        write_reports(options.report, findings.reports())
    tables = [part for section in findings.sections for part in section.parts if isinstance(part, Report)]
    readable = [
        table if len(table) <= _LONGEST_TABLE else f"{table.title}: {len(table):,} rows; use --report."
        for table in tables
    ]
    figures = [facts(findings.title, findings.figures)] if findings.figures else []
    show(options.json, {**findings.data, "warnings": findings.warnings}, findings.headline, *figures, *readable)
