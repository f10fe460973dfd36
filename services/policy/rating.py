"""Scorecards and behaviour curves, as a policy stores them."""

from typing import Self

from pydantic import model_validator

from domain.rating.card import Block, Calibration, Term
from services.policy.base import Name, Part, Share, require, require_moderate, require_unique, setting


class Caption(Part):
    """How a factor is asked for."""

    factor: str = setting("Factor")
    label: Name = setting("Label")
    unit: str = setting("Unit", "", max_length=20)
    least: float | None = setting("Least possible", None)
    most: float | None = setting("Most possible", None)


class Scorecard(Part):
    """A fitted model from a borrower's answers to a PD, with the captions that the form asks them under."""

    name: Name = setting("Name")
    blocks: tuple[Block, ...] = setting("Parts", min_length=1)
    calibration: Calibration = setting("Calibration")
    captions: tuple[Caption, ...] = setting("Captions", ())

    @model_validator(mode="after")
    def _each_factor_once(self) -> Self:
        require_unique((term.name for term in self.terms), "factors")
        require(all(term.name.strip("_ ") for term in self.terms), "a factor has no name")
        require_moderate(self.model_dump())
        return self

    @property
    def terms(self) -> list[Term]:
        """One for each factor, across all the blocks."""
        return [term for block in self.blocks for term in block.terms]

    def caption(self, factor: str) -> Caption:
        """The stored caption, or else one made from the factor's name."""
        plain = Caption(factor=factor, label=(factor[:1].upper() + factor[1:].replace("_", " ")).strip()[:120])
        return next((caption for caption in self.captions if caption.factor == factor), plain)


class Curve(Part):
    """Cumulative incidence in percent, month 1 first."""

    grade: Name | None = setting("Grade", None)
    default: tuple[Share, ...] = setting("Defaulted", min_length=1, max_length=600)
    prepaid: tuple[Share, ...] = setting("Prepaid")

    @model_validator(mode="after")
    def _is_cumulative(self) -> Self:
        require(len(self.default) == len(self.prepaid), "default and prepayment must cover the same months")
        require(all(list(line) == sorted(line) for line in (self.default, self.prepaid)), "a curve cannot fall")
        require(self.default[-1] + self.prepaid[-1] <= 100.001, "default and prepayment sum past 100")
        return self
