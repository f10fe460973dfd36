"""What the head-office commands share."""

from domain.errors import InputError
from services.policy.file import write_policy
from services.policy.installed import current_policy
from services.reports.findings import Findings, Work
from services.tables.report import Report, facts
from services.tables.writer import write_reports
from ui.cli.options import Options
from ui.cli.output import remark, show, terminal_progress

_LONGEST_TABLE = 250  # rows


def work_of(options: Options) -> Work:
    """A draft that already exists is built on, so that one fit after another adds up to a policy."""

    draft = getattr(options, "draft", None)
    if options.policy is None and draft is not None and draft.is_file() and draft.stat().st_size:
        options.replace("policy", draft)
    return Work(current_policy(options.policy), progress=terminal_progress())


def work_from_file_alone(options: Options) -> Work:
    if not options.draft:
        options.pass_over("this fit needs a policy only as the starting point for --out", "policy")
    return work_of(options)


def conclude(
    options: Options, work: Work, findings: Findings, *, is_bank_wide: bool = False, product_selects: bool = False
) -> None:
    """`is_bank_wide`: what is adopted belongs to no one product. `product_selects`: --product chose the rows."""

    remark([*(f"Warning: {warning}" for warning in findings.warnings), *findings.notes])
    if getattr(options, "draft", None):
        wanted = getattr(options, "adopt", None)
        name = next((name for name in findings.adoptions if wanted in (None, name.lower())), None)
        if name is None:
            raise InputError(f"That model cannot be adopted. {findings.headline}")
        if name in findings.doubts and not options.accept_weak:
            raise InputError(f"{findings.doubts[name]} Nothing was written. To adopt it anyway, add --accept-weak.")
        adopt = findings.adoptions[name]
        write_policy(adopt(work.policy, None if is_bank_wide else options.product, work.progress), options.draft)
    else:
        options.pass_over(
            "it says what --out writes, and there is no --out", "adopt", *["product"] * (not product_selects)
        )
    if getattr(options, "report", None):
        write_reports(options.report, findings.reports())
    tables = [part for section in findings.sections for part in section.parts if isinstance(part, Report)]
    readable = [
        table if len(table) <= _LONGEST_TABLE else f"{table.title}: {len(table):,} rows; use --report."
        for table in tables
    ]
    figures = [facts(findings.title, findings.figures)] if findings.figures else []
    show(options.json, {**findings.data, "warnings": findings.warnings}, findings.headline, *figures, *readable)
