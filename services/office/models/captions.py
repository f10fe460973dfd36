"""What a heading means: whether the loan itself gives it, and how to word it on the officer's form."""

import re
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
from pydantic import ValidationError

from domain.arrays import Array
from domain.errors import InputError, listed
from domain.rating.card import Term
from services.policy.model import Policy
from services.policy.rating import Caption, Scorecard
from services.policy.ties import Tie
from services.pricing.grades import places_of
from services.tables.columns import plain, without_unit
from services.tapes.columns import RATE

# Narrower than a tape's synonyms: among a borrower's facts, "balance", "tenure" and "rating" mean other things.
_HEADINGS = {
    Tie.AMOUNT: "amount loan loan_amount loan_amnt loan_amt funded_amnt funded_amount credit_amount principal "
    "loan_size amount_requested requested_amount original_amount",
    Tie.TERM: "term loan_term tenor duration loan_duration term_length original_term",
    Tie.LTV: "ltv loan_to_value ltv_ratio loan_to_value_ratio original_ltv",
    Tie.PRODUCT: "product product_name loan_product",
    Tie.GRADE: "grade risk_grade credit_grade internal_rating",
}
_FACTS = {plain(heading): tie for tie, headings in _HEADINGS.items() for heading in headings.split()}
_IN_UNITS = {(Tie.AMOUNT, "thousands"): Tie.THOUSANDS, (Tie.AMOUNT, "millions"): Tie.MILLIONS}
_MOST_YEARS, _MOST_FRACTION = 40, 3
_OF_TIES = {
    Tie.AMOUNT: ("Amount", ""),
    Tie.THOUSANDS: ("Amount", "thousands"),
    Tie.MILLIONS: ("Amount", "millions"),
    Tie.TERM: ("Term", "months"),
    Tie.YEARS: ("Term", "years"),
    Tie.LTV: ("Loan to value", "%"),
    Tie.LTV_FRACTION: ("Loan to value", ""),
}
_PHRASES = {
    "dti": "Debt payments to income",
    "emplength": "Time in job",
    "openacc": "Open credit accounts",
    "pubrec": "Adverse public records",
    "revolutil": "Share of revolving credit used",
    "delinq2yrs": "Delinquencies in 2 years",
    "inqlast6mths": "Credit inquiries in 6 months",
}
_SHORT = {
    "amnt": "amount",
    "amt": "amount",
    "inc": "income",
    "inq": "inquiries",
    "delinq": "delinquencies",
    "mths": "months",
    "yrs": "years",
    "acct": "account",
    "bal": "balance",
    "num": "number of",
    "avg": "average",
    "emp": "employment",
    "util": "utilisation",
    "revol": "revolving",
    "pymnt": "payment",
    "pmt": "payment",
}


def fact_of(heading: str) -> Tie:
    """The fact of the loan that a heading usually names, in its plain unit."""
    return _FACTS.get(without_unit(heading)[0], Tie.ASKED)


def tie_of(heading: str, values: Array, policy: Policy, term_unit: str | None = None) -> Tie:
    """By the heading, where the values bear it out. A term that could be in months or in years is not guessed at."""
    tie, unit = fact_of(heading), without_unit(heading)[1]
    if tie is Tie.ASKED or not tie.suits(is_text=values.dtype == object):
        return Tie.ASKED
    if values.dtype == object:
        names = sorted(set(values) - {""})
        products = {product.name.casefold() for product in policy.products}
        is_ours = places_of(policy, names) if tie is Tie.GRADE else products & set(map(str.casefold, names))
        return tie if is_ours else Tie.ASKED
    most = np.nanmax(values, initial=0)
    if tie is Tie.TERM:
        # Terms in years are seldom all multiples of six, as the usual ones in months are.
        are_months = most > _MOST_YEARS or (most >= 12 and not np.nansum(values % 6))
        unit = unit or term_unit or ("months" if are_months else "")
        return {"months": Tie.TERM, "years": Tie.YEARS}.get(unit, Tie.ASKED)
    return Tie.LTV_FRACTION if tie is Tie.LTV and most <= _MOST_FRACTION else _IN_UNITS.get((tie, unit), tie)


def usual_caption(heading: str, tie: Tie) -> Caption:
    """Words in place of a column's name: "annual_inc" is "Annual income", and "Margin (%)" has the unit %."""
    found = re.fullmatch(r"(.+?)[ _]*(?:[(\[](.{1,20})[)\]]|[ _](%|pct))", heading)
    name, unit = (found[1], found[2] or "%") if found else (heading, "")
    words = re.sub(r"(?<=[a-z])(?=[A-Z\d])|(?<=\d)(?=[a-z]{3})|_", " ", name).split()
    text = " ".join(_SHORT.get(word.lower(), word.lower() if word.istitle() else word) for word in words)
    label, unit = _OF_TIES.get(tie, (_PHRASES.get(plain(name), text[:1].upper() + text[1:]) or heading, unit))
    return Caption(factor=heading, label=label[:120], unit=unit, tie=tie)


def usual_captions(
    terms: list[Term], values: Mapping[str, Array], policy: Policy, term_unit: str | None
) -> tuple[Caption, ...]:
    """One for each factor. If the loan would give them all, none is tied, since rating begins with an answer."""
    ties = {term.name: tie_of(term.name, values[term.name], policy, term_unit) for term in terms}
    return tuple(usual_caption(name, tie if Tie.ASKED in ties.values() else Tie.ASKED) for name, tie in ties.items())


def recaptioned(card: Scorecard, changes: Mapping[str, Mapping[str, Any]], policy: Policy) -> Scorecard:
    """`changes` has a new label, unit or tie, by factor. Raises InputError for one that cannot be."""
    captions = []
    try:
        for term in card.terms:
            caption, change = card.caption(term.name), changes.get(term.name, {})
            if change.get("tie", caption.tie) != caption.tie:
                caption = usual_caption(term.name, Tie(change["tie"]))
            captions.append(Caption(**dict(caption) | dict(change)))
            if caption.tie is Tie.GRADE and term.coding.categories and not places_of(policy, term.coding.categories):
                raise InputError(f"{term.name} cannot be the grade: its values are not on the master scale.")
        return Scorecard(**dict(card) | {"captions": tuple(captions)})
    except ValidationError as error:
        fault = error.errors()[0]
        if fault["loc"]:
            raise InputError(f"{term.name}: a caption needs 1 to 120 characters, and a unit at most 20.") from None
        raise InputError(f"The form cannot be so: {fault['msg'].removeprefix('Value error, ')}.") from None


def cautions(card: Scorecard) -> Iterator[str]:
    """Of factors that the officer would give twice, or cannot know."""
    if twice := [term.name for term in card.asked if fact_of(term.name) in (Tie.AMOUNT, Tie.TERM, Tie.LTV)]:
        yield f"The officer will be asked for {listed(twice, 'and')}. If the loan gives it, tie it, in the right unit."
    if card.starts_from_grade:
        yield "The grade is a factor, so the officer must choose it. Leave it out if the scorecard is to give it."
    if priced := [
        term.name for term in card.terms if plain(term.name) in (*RATE.spellings, "installment", "instalment")
    ]:
        yield f"Leave out {listed(priced, 'and')}: the price is set after the rating, so the officer cannot know it."
