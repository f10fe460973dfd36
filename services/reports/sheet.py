"""Printed sheets, as the HTML that Qt lays out. Every value is escaped."""

from base64 import b64decode
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from datetime import date
from functools import cache
from typing import TYPE_CHECKING, Any

import resources
from services.language.words import SAMPLE_NOTICE, day_words, label
from services.policy.bank import Letterhead
from services.reports.findings import Findings, Work
from services.reports.paper_tables import UNBROKEN, for_paper
from services.reports.plots import Plot
from services.tables.report import Report

if TYPE_CHECKING:
    from jinja2 import Environment

_SYNTHETIC = "Made from synthetic data: figures are for illustration only"
_LOGO_ROOM = (220, 44)  # pixels


@dataclass(frozen=True)
class Sheet:
    """A document ready for paper. `footer` goes on every page."""

    title: str
    html: str
    footer: str
    letterhead: Letterhead
    images: dict[str, bytes] = field(default_factory=dict)  # by the name that the HTML gives them


@cache
def _templates() -> "Environment":
    from jinja2 import Environment, FileSystemLoader, StrictUndefined  # noqa: PLC0415 - loads Jinja

    loader = FileSystemLoader(resources.FOLDER / "templates")
    templates = Environment(
        loader=loader, autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    templates.filters.update(day=day_words, label=label)
    return templates


def render(template: str, title: str, footer: str, letterhead: Letterhead, **context: Any) -> Sheet:
    """Fills one of the templates in `resources`, under the letterhead."""
    images, size = ({"logo": b64decode(letterhead.logo)}, letterhead.logo_size) if letterhead.logo else ({}, (1, 1))
    scale = min(room / side for room, side in zip(_LOGO_ROOM, size, strict=True))
    shown = [round(scale * side) for side in size]
    html = _templates().get_template(template).render(title=title, letterhead=letterhead, logo_size=shown, **context)
    return Sheet(title, html, footer, letterhead, images)


def findings_sheet(findings: Findings, work: Work, today: date, picture: Callable[[Plot], bytes]) -> Sheet:
    """`picture` draws a plot as an image."""
    images: dict[str, bytes] = {}
    parts: list[Report | str] = []
    for part in (part for section in findings.sections for part in section.parts):
        if isinstance(part, Plot):
            parts.append(f"plot{len(images)}")
            images[f"plot{len(images)}"] = picture(part)
        else:
            parts += for_paper(part, work.style)
    policy = work.policy
    sheet = render(
        "findings.html",
        findings.title,
        f"Internal  ·  {policy.name}, fingerprint {policy.fingerprint}",
        policy.letterhead,
        findings=findings,
        items=parts,
        unbroken=UNBROKEN,
        today=today,
        style=work.style,
        notices=[SAMPLE_NOTICE] if policy.is_sample else [_SYNTHETIC] * findings.is_synthetic,
    )
    return replace(sheet, images=sheet.images | images)
