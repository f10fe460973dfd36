"""`fit takeup`: take-up models from past offers, or from the officers' outcomes."""

from services.office.models.outcome_files import OUTCOMES, is_outcome_file
from services.office.models.outcome_report import compared_findings
from services.office.models.take_up import OFFERS, TakeUpSettings
from services.office.models.take_up_report import take_up_findings
from ui.cli.commands.outcomes import refit
from ui.cli.commands.studies import conclude, work_of
from ui.cli.commands.tables import tables_of
from ui.cli.options import Options


def run(options: Options) -> None:
    work, settings = work_of(options), options.settings(TakeUpSettings)
    tables = tables_of(options, OFFERS, accepted=options.target, rate=options.price, segment=options.by)
    is_outcomes, product = all(is_outcome_file(table.headings) for table in tables), None
    if is_outcomes:
        tables = tables_of(options, OUTCOMES, accepted=options.target, rate=options.price)
        if not (settings.features or options.by or options.adopt):
            refit(options, work, tables)
            return
        if options.product or options.draft:
            product = work.policy.product(options.product).name
    if is_outcomes or len(tables) > 1:
        findings = compared_findings(tables, settings, options.by, work, product)
    else:
        findings = take_up_findings(tables[0], settings, work)
    conclude(options, work, findings, product_selects=is_outcomes)
