"""Scorecards and behaviour curves, as a policy stores them."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from domain.rating.card import Block, Calibration, Pair, Term
from services.policy.base import (
    GradeName,
    Name,
    Part,
    Share,
    is_rising,
    require,
    require_moderate,
    require_unique,
    setting,
)
from services.policy.ties import Tie


class Caption(Part):
    """How a factor is asked for."""

    factor: str = setting("Factor")
    label: Name = setting("Label")
    unit: str = setting("Unit", "", max_length=20)
    least: float | None = setting("Least possible", None)
    most: float | None = setting("Most possible", None)
    tie: Tie = setting("Comes from", Tie.ASKED)


class Mix(Part):
    """How the loans that were fitted on fell into a factor's bins, as fractions: missing first, then each bin."""

    factor: str = setting("Factor")
    shares: tuple[Annotated[float, Field(ge=0, le=1)], ...] = setting("Shares")
    edges: tuple[float, ...] = setting("Edges", ())  # for a linear factor, which has no bins of its own


class Baseline(Part):
    """What was seen in fitting, for monitoring to compare with."""

    auc: float = setting("AUC, held out", ge=0, le=1)
    mixes: tuple[Mix, ...] = setting("Mix of each factor")


class Scorecard(Part):
    """A fitted model from a borrower's answers to a PD, with the captions that the form asks them under."""

    name: Name = setting("Name")
    blocks: tuple[Block, ...] = setting("Parts", min_length=1)
    calibration: Calibration = setting("Calibration")
    captions: tuple[Caption, ...] = setting("Captions", ())
    baseline: Baseline | None = setting("At fitting", None)

    @model_validator(mode="after")
    def _each_factor_once(self) -> Self:
        require_unique((term.name for term in self.terms), "factors")
        require(all(term.name.strip("_ ") for term in self.terms), "a factor has no name")
        require_moderate(self.model_dump())
        mixes = {mix.factor: mix for mix in self.baseline.mixes} if self.baseline else {}
        for term in self.terms:
            is_text = bool(term.coding.categories)
            require(
                self.ties.get(term.name, Tie.ASKED).suits(is_text=is_text),
                f"{term.name} is {'text' if is_text else 'a number'}, so it cannot come from there",
            )
            if mix := mixes.get(term.name):
                bins = (len(term.coding.evidence) or len(mix.edges) + 1) + len(term.coding.codes)
                require(len(mix.shares) == bins + 1 and is_rising(mix.edges), "a factor needs a share for each bin")
        require(bool(self.asked), "at least one factor must be left for the officer to answer")
        return self

    @property
    def terms(self) -> list[Term]:
        """One for each factor, across all the blocks."""
        return [term for block in self.blocks for term in block.terms]

    @property
    def pairs(self) -> list[Pair]:
        """The two-factor tables. Each of their factors is among the `terms` too."""
        return [pair for block in self.blocks for pair in block.pairs]

    @property
    def ties(self) -> dict[str, Tie]:
        """The factors that the loan itself gives."""
        tied = {caption.factor: caption.tie for caption in self.captions if caption.tie is not Tie.ASKED}
        return {term.name: tied[term.name] for term in self.terms if term.name in tied}

    @property
    def asked(self) -> list[Term]:
        """The factors that the officer answers."""
        ties = self.ties
        return [term for term in self.terms if term.name not in ties]

    @property
    def starts_from_grade(self) -> bool:
        """Then the grade that the officer chooses is a factor, and not an override."""
        return Tie.GRADE in self.ties.values()

    def caption(self, factor: str) -> Caption:
        """The stored caption, or else one made from the factor's name."""
        plain = Caption(factor=factor, label=(factor[:1].upper() + factor[1:].replace("_", " ")).strip()[:120])
        return next((caption for caption in self.captions if caption.factor == factor), plain)


class Curve(Part):
    """Cumulative incidence in percent, month 1 first."""

    grade: GradeName | None = setting("Grade", None)
    default: tuple[Share, ...] = setting("Defaulted", min_length=1, max_length=600)
    prepaid: tuple[Share, ...] = setting("Prepaid")

    @model_validator(mode="after")
    def _is_cumulative(self) -> Self:
        require(len(self.default) == len(self.prepaid), "default and prepayment must cover the same months")
        require(all(list(line) == sorted(line) for line in (self.default, self.prepaid)), "a curve cannot fall")
        require(self.default[-1] + self.prepaid[-1] <= 100.001, "default and prepayment sum past 100")
        return self
