"""`ratecard`: the most profitable rate for each segment."""

from datetime import date

from services.office.optimise.ratecard import SEGMENTS, CardSettings, rate_card_findings
from services.reports.sheet import findings_sheet
from ui.cli.commands.pdf import write_pdf
from ui.cli.commands.studies import conclude, work_of
from ui.cli.commands.tables import table_of
from ui.cli.options import Options
from ui.cli.output import remark


def run(options: Options) -> None:
    work = work_of(options)
    findings = rate_card_findings(table_of(options, SEGMENTS), options.settings(CardSettings), work)
    if options.rate_sheet and findings.handout:
        remark(write_pdf(findings_sheet(findings.handout, work, date.today(), lambda _: b""), options.rate_sheet))
    conclude(options, work, findings, is_bank_wide=True)
