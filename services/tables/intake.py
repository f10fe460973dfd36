"""A kind of file that the user brings: its columns, and a synthetic sample that doubles as its template."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from services.policy.model import Policy
from services.tables.account import UNUSED
from services.tables.columns import Column
from services.tables.report import Report
from services.tables.table import Table

_TEMPLATE_ROWS = 25


@dataclass(frozen=True)
class Intake:
    """What a file field needs to describe, check and demonstrate one kind of file."""

    name: str
    needs: str  # one sentence
    columns: Sequence[Column]
    sample: Callable[[Policy], Report]
    check: Callable[[Table, Policy], object] | None = None  # a quick reading of the first rows, for the preview
    others: str = UNUSED  # what the preview calls the file's other columns

    def template(self, policy: Policy) -> Report:
        """The sample's first rows, with a note that they are to be replaced."""
        columns = [replace(column, values=column.values[:_TEMPLATE_ROWS]) for column in self.sample(policy).columns]
        return Report(self.name, columns, [f"Note: these rows are synthetic; replace them. {self.needs}"])
