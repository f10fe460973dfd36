"""`policy funding`: brings a draft's funding curve up to date."""

from services.office.models.funding import CURVE, FundingSettings, funding_findings
from ui.cli.commands.studies import conclude, work_of
from ui.cli.commands.tables import table_of
from ui.cli.options import Options


def run(options: Options) -> None:
    work, settings = work_of(options), options.settings(FundingSettings)
    if settings.rates != "par":
        options.pass_over("zero rates have no coupons", "coupons")
    conclude(options, work, funding_findings(table_of(options, CURVE), settings, work), is_bank_wide=True)
