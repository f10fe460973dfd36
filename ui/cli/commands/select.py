"""`select`: which applications to grant, and at what rates."""

from services.office.optimise.pipeline import pipeline_findings
from services.office.optimise.pipeline_scenarios import SCENARIO_TABLE, PipelineSettings
from services.office.optimise.rate_ladders import APPLICATIONS
from ui.cli.commands.studies import conclude, work_of
from ui.cli.commands.tables import second_table, table_of
from ui.cli.options import Options


def run(options: Options) -> None:
    work, scenarios = work_of(options), second_table(options, options.scenarios, SCENARIO_TABLE)
    conclude(
        options,
        work,
        pipeline_findings(table_of(options, APPLICATIONS), scenarios, options.settings(PipelineSettings), work),
    )
