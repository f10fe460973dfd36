"""A bank's first policy, from a few answers. What is not answered is assumed, and the policy remembers that it was."""

from collections.abc import Iterator, Sequence
from enum import StrEnum
from itertools import pairwise
from typing import Any, NamedTuple

from domain.errors import InputError
from domain.loan.apr import AprRule
from services.policy.bank import BASEL_FLOORS, CurvePoint
from services.policy.base import BelowAll, GradeName, Money, Months, Name, Part, Rate, Share, setting
from services.policy.faults import fault_words, faults_in
from services.policy.model import Policy, checked_policy
from services.policy.origins import Origin, digest_of
from services.policy.portfolio import Portfolio
from services.policy.scale import band_tops

DEFAULT_CURRENCY = "EUR"
_DECIMALS = dict.fromkeys(("JPY", "KRW", "VND", "CLP", "ISK", "PYG", "UGX", "RWF", "XAF", "XOF", "XPF"), 0)
_DECIMALS |= dict.fromkeys(("BHD", "IQD", "JOD", "KWD", "LYD", "OMR", "TND"), 3)
_LETTER_PAPER = ("USD", "CAD", "MXN", "PHP", "CLP", "COP")
# Roughly the units to a euro, which sizes the assumed amounts and nothing else.
_SIZES = {
    10: "SEK NOK DKK CZK CNY HKD MXN ZAR TRY THB",
    100: "JPY INR ISK HUF PHP KES PKR BDT RSD XPF",
    1000: "KRW CLP COP NGN UGX TZS RWF XAF XOF IQD",
    10_000: "IDR VND PYG",
}
_SCALE = tuple(zip("ABCDEFG", (0.25, 0.5, 1.0, 2.0, 4.0, 8.0, 16.0), strict=True))
_FUNDING_RATE, _HURDLE, _TAX, _NO_CAP = 3.0, 10.0, 20.0, 100.0
_RATE_ROOM = 30  # points between funding and a product's assumed highest rate


class LoanKind(StrEnum):
    """A plain product to start from."""

    BUSINESS = "business_loan"
    CONSUMER = "consumer_loan"
    CAR = "car_loan"
    HOME = "home_loan"
    LINE = "credit_line"


class _Pattern(NamedTuple):
    amounts: tuple[int, int, int]  # smallest, example and largest
    terms: tuple[int, int]  # example and longest
    asset_class: str
    risk_weight: float
    lgd: float
    cost: float
    security: tuple[str, float, float, float, str] | None = None  # name, haircut, LGD, depreciation and Basel kind


_PATTERNS = {
    LoanKind.BUSINESS: _Pattern((1000, 100_000, 2_000_000), (60, 180), "corporate", 100, 50, 1),
    LoanKind.CONSUMER: _Pattern((500, 10_000, 50_000), (36, 84), "other_retail", 75, 75, 2),
    LoanKind.CAR: _Pattern(
        (2000, 20_000, 100_000), (48, 84), "other_retail", 75, 75, 1.5, ("Car", 30, 20, 20, "other_physical")
    ),
    LoanKind.HOME: _Pattern(
        (20_000, 200_000, 2_000_000),
        (300, 420),
        "residential_mortgage",
        40,
        60,
        1,
        ("Dwelling", 25, 15, 0, "real_estate"),
    ),
    LoanKind.LINE: _Pattern((5000, 100_000, 1_000_000), (12, 60), "corporate", 100, 50, 0.5),
}
_ASSUMED = "Empty: a figure is assumed, and listed as such."


class FirstGrade(Part):
    """A grade without its band."""

    name: Name = setting("Grade")
    pd: BelowAll = setting("PD", meaning="The chance of default in one year.")


class FirstProduct(Part):
    """The few figures of a product that matter most."""

    kind: LoanKind = setting("Kind")
    name: Name | None = setting("Name", None, "Empty: its kind.")
    min_amount: Money | None = setting("Smallest", None, _ASSUMED)
    max_amount: Money | None = setting("Largest", None, _ASSUMED)
    max_term: Months | None = setting("Longest", None, _ASSUMED)
    max_rate: Rate | None = setting("Top rate", None, _ASSUMED)
    cut_off: GradeName | None = setting("Worst grade", None, "Empty: every grade is accepted.")
    lgd: Share | None = setting("Loss if unsecured", None, f"The share lost in a default. {_ASSUMED}")
    cost: Share | None = setting("Cost to make", None, f"As a share of the amount. {_ASSUMED}")


class Answers(Part):
    """What a bank is asked when it sets up. Only the name is needed."""

    name: Name = setting("The bank's name")
    currency: Name | None = setting("Currency", None, "Its code, such as EUR or USD.")
    apr_rule: AprRule | None = setting("APR rule", None)
    legal_cap: Rate | None = setting("Legal cap on rates", None, "Empty: none is assumed.")
    scale: tuple[FirstGrade, ...] = setting("Grades", ())
    funding_rate: Rate | None = setting("One rate for every term", None, _ASSUMED)
    curve: tuple[CurvePoint, ...] = setting("Or a few points", ())
    products: tuple[FirstProduct, ...] = setting("Products", ())
    hurdle: Rate | None = setting("Hurdle", None, "The return on capital, after tax, that a loan must earn.")
    tax: BelowAll | None = setting("Tax on profit", None, _ASSUMED)


class _Guess(NamedTuple):
    value: Any


def _or(answer: Any, assumed: Any) -> Any:
    return _Guess(assumed) if answer is None else answer


def _plain(value: Any) -> Any:
    return value.value if isinstance(value, _Guess) else value


def starting_grades(grades: Sequence[FirstGrade]) -> list[tuple[str, float]]:
    """Names and PDs, best first. Raises InputError if they cannot be a scale."""
    ranked = sorted(((grade.name, grade.pd) for grade in grades), key=lambda grade: grade[1])
    causes = [f"The PD of {name} must be above 0." for name, pd in ranked if pd <= 0]
    causes += [f"{one} and {two} have the same PD." for (one, low), (two, high) in pairwise(ranked) if low == high]
    if causes:
        raise InputError(" ".join(causes), "scale")
    return ranked or list(_SCALE)


def _product(chosen: FirstProduct, size: int, top_rate: float, worst_grade: str) -> dict[str, Any]:
    pattern = _PATTERNS[chosen.kind]
    least, example, most = (size * amount for amount in pattern.amounts)
    smallest = _or(chosen.min_amount, min(least, chosen.max_amount or least))
    largest = _or(chosen.max_amount, max(most, chosen.min_amount or most))
    longest = _or(chosen.max_term, pattern.terms[1])
    amount = min(max(example, _plain(smallest)), _plain(largest))
    usual: dict[str, Any] = {"amount": amount, "term": min(pattern.terms[0], _plain(longest))}
    if pattern.security:
        usual |= {"collateral": pattern.security[0], "collateral_value": 1.25 * amount}
    product = {
        "name": chosen.name or chosen.kind.replace("_", " ").capitalize(),
        "limits": {
            "min_amount": smallest,
            "max_amount": largest,
            "max_term": longest,
            "cut_off": _or(chosen.cut_off, worst_grade),
            "max_rate": _or(chosen.max_rate, top_rate),
            "max_fee": _Guess(5),
        },
        "usual": usual,
        "costs": {"origination_share": _or(chosen.cost, pattern.cost), "servicing_share": _Guess(0.3)},
        "risk": {
            "asset_class": pattern.asset_class,
            "risk_weight": _Guess(pattern.risk_weight),
            "unsecured_lgd": _or(chosen.lgd, pattern.lgd),
            "prepay": _Guess(0),
        },
        "pricing": {"target_margin": _Guess(0.5)},
    }
    if chosen.kind is LoanKind.LINE:
        usual["repayment"] = "bullet"
        product["line"] = {"drawn": _Guess(50), "commitment_fee": _Guess(0.25), "conversion": _Guess(75)}
    return product


def _content(answers: Answers) -> dict[str, Any]:
    if answers.curve and answers.funding_rate is not None:
        raise InputError("Give one funding rate or a few points, and not both.", "funding_rate")
    typed = answers.currency or DEFAULT_CURRENCY
    currency = typed.upper() if len(typed) == len(DEFAULT_CURRENCY) else typed
    grades, cap = starting_grades(answers.scale), _or(answers.legal_cap, _NO_CAP)
    tops = band_tops([pd for _, pd in grades])
    scale = [{"name": name, "pd": pd, "upper_pd": top} for (name, pd), top in zip(grades, tops, strict=True)]
    flat = CurvePoint(years=1, rate=_plain(_or(answers.funding_rate, _FUNDING_RATE)))
    curve = [dict(point) for point in sorted(answers.curve or [flat], key=lambda point: point.years)]
    size = next((size for size, codes in _SIZES.items() if currency in codes.split()), 1)
    top_rate = min(round(max(point["rate"] for point in curve)) + _RATE_ROOM, _plain(cap))
    products = answers.products or (FirstProduct(kind=LoanKind.BUSINESS),)
    securities = dict.fromkeys(filter(None, (_PATTERNS[product.kind].security for product in products)))
    return {
        "name": answers.name,
        "letterhead": {"bank": answers.name, "paper": _Guess("Letter" if currency in _LETTER_PAPER else "A4")},
        "rules": {
            "currency": currency if answers.currency else _Guess(currency),
            "decimals": _DECIMALS.get(currency, 2),
            "apr_rule": _or(answers.apr_rule, AprRule.US if currency == "USD" else AprRule.EU),
            "legal_cap": cap,
        },
        "funding": {"curve": curve if answers.curve or answers.funding_rate is not None else _Guess(curve)},
        "returns": {"hurdle": _or(answers.hurdle, _HURDLE), "tax": _or(answers.tax, _TAX)},
        "capital": {
            "method": _Guess("standardised"),
            "minimum": _Guess(8),
            "conservation_buffer": _Guess(2.5),
            **BASEL_FLOORS,
        },
        "products": [_product(product, size, top_rate, grades[-1][0]) for product in products],
        "collateral": [
            {
                "name": name,
                "haircut": _Guess(haircut),
                "secured_lgd": _Guess(lgd),
                "depreciation": _Guess(wear),
                "basel_class": kind,
            }
            for name, haircut, lgd, wear, kind in securities
        ],
        "sectors": ["General"],
        "portfolio": {"within": _Guess(Portfolio().within)},
        "scale": scale if answers.scale else _Guess(scale),
    }


def _settled(content: Any, guessed: list[str], path: tuple[str, ...] = ()) -> Any:
    """Without its `_Guess` marks, whose places are added to `guessed`."""
    if isinstance(content, _Guess):
        guessed.append(".".join(path))
        return content.value
    if isinstance(content, dict):
        return {name: _settled(item, guessed, (*path, name)) for name, item in content.items()}
    if isinstance(content, list):
        return [_settled(item, guessed, (*path, str(place))) for place, item in enumerate(content)]
    return content


def _settings(part: Any, path: tuple[str, ...] = ()) -> Iterator[tuple[str, str, Any]]:
    """Each one's place, mark and value. A mark has no position or name in it, so it outlasts moves and renamings."""
    for name, value in part:
        place = (*path, name)
        if isinstance(value, Part):
            yield from _settings(value, place)
        elif place in (("products",), ("collateral",)):
            for number, item in enumerate(value):
                yield from _settings(item, (*place, str(number)))
        elif place in (("scale",), ("funding", "curve")):
            figures = [item.pd if name == "scale" else [item.years, item.rate] for item in value]
            yield ".".join(place), f"{name}={digest_of(figures)}", value
        elif isinstance(value, str | float | int):
            yield ".".join(place), f"{'.'.join(step for step in place if not step.isdigit())}={value}", value


def new_policy(answers: Answers, scale_origin: Origin | None = None) -> Policy:
    """It quotes at once, with no fitted model. Raises InputError with every fault, a line each."""
    guessed: list[str] = []
    content = _settled(_content(answers), guessed)
    if faults := faults_in(content):
        raise InputError("\n".join(fault_words(fault, content) for fault in faults))
    policy = checked_policy(content)
    marks = dict.fromkeys(mark for place, mark, _ in _settings(policy) if place in guessed)
    digest = digest_of([grade.pd for grade in policy.scale])
    origins = [scale_origin.model_copy(update={"digest": digest})] if scale_origin else []
    return policy.changed(assumed=tuple(mark for mark in marks if len(mark) <= 120), origins=origins)


def assumptions(policy: Policy) -> dict[str, Any]:
    """The figures assumed on setting up that still stand, by their place."""
    return {place: value for place, mark, value in _settings(policy) if mark in policy.assumed}
