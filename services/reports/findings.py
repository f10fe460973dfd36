"""What every head-office use case is given and what it returns, for the window, terminal, paper and Excel alike."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from functools import partial
from typing import TYPE_CHECKING, Any, NamedTuple

from domain.progress import SILENT, Progress
from services.language.numbers import PLAIN, NumberStyle
from services.policy.model import Policy
from services.policy.origins import Origin
from services.reports.plots import Plot
from services.tables.report import Report, facts

if TYPE_CHECKING:
    from services.tables.table import Table


@dataclass(frozen=True)
class Work:
    """What a use case runs under: the policy, how to write numbers, and where to report progress."""

    policy: Policy
    style: NumberStyle = PLAIN
    progress: Progress = SILENT

    def part(self, begin: float, end: float) -> "Work":
        """For a stage that takes this stretch, within 0 to 1, of the progress."""
        return replace(self, progress=self.progress.part(begin, end))

    def money(self, amount: float) -> str:
        """Large sums are shown whole."""
        return self.style.number(amount, self.policy.rules.decimals if abs(amount) < 10_000 else 0)


class Section(NamedTuple):
    """Tables and charts that are shown together, in order, under one title."""

    title: str
    parts: Sequence[Report | Plot]


class FollowUp(NamedTuple):
    """Something that the user can ask for next. It may be slow."""

    caption: str
    run: Callable[[Progress], "Findings"]


Adoption = Callable[[Policy, str | None, Progress], Policy]


def _recorded(adopt: Adoption, origin: Origin, policy: Policy, product: str | None, progress: Progress) -> Policy:
    return adopt(policy, product, progress).recording(origin, policy)


@dataclass(frozen=True)
class Findings:
    """A use case's whole answer. `figures` are already text, and `data` is for programs.

    Nothing is written to a policy until one of the `adoptions` is called, and that returns a changed copy.
    """

    title: str
    headline: str
    figures: Sequence[tuple[str, str]] = ()  # caption and figure
    sections: Sequence[Section] = ()
    warnings: Sequence[str] = ()
    notes: Sequence[str] = ()
    data: Mapping[str, Any] = field(default_factory=dict)  # for --json
    is_failure: bool = False
    is_synthetic: bool = False  # made from a sample file
    # Ways to write the result into a policy, for a named product, by caption; the first is the one to prefer.
    adoptions: Mapping[str, Adoption] = field(default_factory=dict)
    quality: str = ""  # how well what is adopted fits, in a few words for its origin
    handout: "Findings | None" = None  # a shorter form, to print for others
    doubts: Mapping[str, str] = field(default_factory=dict)  # by caption: why an adoption needs the user's decision
    follow_up: FollowUp | None = None
    on_pick: Callable[[int], "Findings"] | None = None  # for a point on the first trace of a plot that is `pickable`

    def reports(self) -> list[Report]:
        """For a workbook: a summary, then every table."""
        summary = facts("Summary", self.figures, [self.headline, *self.warnings, *self.notes])
        return [summary, *(part for section in self.sections for part in section.parts if isinstance(part, Report))]

    def with_account(self, *tables: "Table | None") -> "Findings":
        """With how these files were read. A doubt about that comes before any other warning."""
        given = [table for table in tables if table is not None]
        doubts = [text for table in given for text in table.warnings()]
        lines = [
            f"{table.source}: {line[0].lower()}{line[1:]}" if not place else line
            for table in given
            for place, line in enumerate(table.reading())
        ]
        on_pick, after = self.on_pick, self.follow_up
        is_synthetic = self.is_synthetic or any(table.is_synthetic for table in given)
        return replace(
            self,
            is_synthetic=is_synthetic,
            handout=self.handout and replace(self.handout, is_synthetic=is_synthetic),
            warnings=[*doubts, *self.warnings],
            notes=[*self.notes, *lines],
            follow_up=after and after._replace(run=lambda progress: after.run(progress).with_account(*tables)),
            on_pick=on_pick and (lambda point: on_pick(point).with_account(*tables)),
        )

    def with_reading(self, table: "Table") -> "Findings":
        """With an account of how the file was read, and its bad rows. What is adopted records that file."""
        from services.tables.problems import problem_report  # noqa: PLC0415 - loads pandas

        origin = Origin(
            is_synthetic=table.is_synthetic,
            file=table.source[-200:],
            day=None if table.is_synthetic else date.today(),
            rows=len(table) - len(table.problems),
            quality=self.quality,
        )
        adoptions = {name: partial(_recorded, adopt, origin) for name, adopt in self.adoptions.items()}
        noted = replace(self.with_account(table), adoptions=adoptions)
        if not table.problems:
            return noted
        warning = f"{len(table.problems):,} bad row(s) were left out; the first is {min(table.problems.values())}"
        rows = Section("Bad rows", [problem_report(table.problems.values())])
        return replace(noted, warnings=[warning.rstrip(".") + ".", *noted.warnings], sections=[*self.sections, rows])
