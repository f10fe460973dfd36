"""Lending Club's loans of 2011, forecast from its earlier ones through the curve fit and the engine."""

import numpy as np
import pandas as pd

from benchmarks.timing import REAL_DATA
from domain.progress import SILENT
from domain.rating.incidence import period_chances
from services.api import expected_schedules
from services.office.models.curves import LIVES, curve_findings
from services.policy.file import sample_policy
from services.reports.findings import Work
from services.tables.reader import frame_table

DEALS = 20
CHARGE_OFF_MONTHS = 4  # a default is dated at the first missed payment, and is certain only this much later
PRODUCT = "Personal loan"
SAMPLE = sample_policy()
GRADES = dict(zip("ABCDEFG", SAMPLE.grade_names, strict=False))


def _ages(loans, year):
    """Months on book in December of `year`."""
    return 12 * (year - loans.year) + 12 - loans.issue_d.str[5:].astype(int)


def _seen(loans, ages):
    """The history as it stood when each loan had reached its age."""
    seen = loans.assign(months=np.minimum(loans.months, ages), event=loans.event.where(loans.months <= ages, "running"))
    return seen[ages > 0]


def _lgd(history):
    bad = history[history.event == "default"]
    return 100 * bad.lost.sum() / (bad.funded_amnt - bad.total_rec_prncp).sum()


def _fitted(history):
    """The curves that `fit curves` writes into a policy."""
    lives = frame_table(history[["months", "event"]].assign(group=history.grade.map(GRADES)), LIVES)
    policy = curve_findings(lives, Work(SAMPLE)).adoptions["Adopt"](SAMPLE, PRODUCT, SILENT)
    by_place = {SAMPLE.grade_names.index(curve.grade): curve for curve in policy.product(PRODUCT).curves}
    return {grade: by_place[min(by_place, key=lambda other: abs(other - place))] for place, grade in enumerate(GRADES)}


def _fitted_alone(history):
    """The baseline: each curve stops where its own grade has under 30 loans at risk."""
    curves = {}
    for grade, curve in _fitted(history).items():
        months = history.months[history.grade.map(GRADES) == curve.grade].nlargest(30).min()
        curves[grade] = curve.model_copy(update={"default": curve.default[:months], "prepaid": curve.prepaid[:months]})
    return curves


def _first_year_pd(curve):
    chances, _ = period_chances(*np.array([curve.default, curve.prepaid]) / 100, np.arange(1, 13)[None] / 12)
    return max(100 * (1 - np.prod(1 - chances)), 0.03)  # a scale has no PD of zero


def _forecast(curves, lgd, loans):
    """Interest and loss by grade. Both are in proportion to the amount, so like loans are valued once."""
    personal, lines = SAMPLE.product(PRODUCT), {}
    for grade, rows in loans.groupby("grade"):
        product = {name: getattr(personal, name) for name in ("name", "limits", "usual", "costs", "risk")}
        product["curves"] = [curves[grade].model_copy(update={"grade": None})]
        scale = [{"name": "B3", "pd": _first_year_pd(curves[grade]), "upper_pd": 100}]
        like = rows.groupby(["term", "int_rate"]).funded_amnt.agg(["mean", "size"]).reset_index()
        tape = pd.DataFrame(
            {"amount": like["mean"], "term": like.term, "rate": like.int_rate, "grade": "B3", "lgd": lgd}
        )
        money = expected_schedules(tape, SAMPLE.changed(scale=scale, grade_maps=[], guarantors=[], products=[product]))
        lines[grade] = like["size"] @ money.groupby("loan")[["interest", "loss"]].sum()
    return pd.DataFrame(lines).T


def _dealt(history, ages, within):
    """Histories as short as the real one, with the ages dealt at random so that no vintage outweighs its share."""
    draw = np.random.default_rng(0)
    return [_seen(history, ages.groupby(within).transform(draw.permutation)) for _ in range(DEALS)]


def _tails(early):
    """What a short history costs, against the same loans' full curves. No loan of 2011 is used."""
    book, lgd, lines = early[early.year == 2010], _lgd(early), {}
    full = _forecast(_fitted(early), lgd, book)
    for year in (2008, 2009, 2010):
        histories = _dealt(early, _ages(early, year), np.zeros(len(early)))
        for name, fit in (("alone", _fitted_alone), ("shared", _fitted)):
            forecasts = [_forecast(fit(history), lgd, book) for history in histories]
            squares = sum((forecast / full - 1) ** 2 for forecast in forecasts) / DEALS
            spread, bias = np.sqrt((squares * full).sum() / full.sum()), sum(forecasts).sum() / DEALS / full.sum() - 1
            lines[year, name] = 100 * pd.concat({"a grade's RMS error %": spread, "bias %": bias})
    return pd.DataFrame(lines).T


def _forecasts(early, late):
    actual = late.groupby("grade")[["total_rec_int", "lost"]].sum().set_axis(["interest", "loss"], axis=1)
    ages, lgd = _ages(early, 2010), _lgd(early)
    known, certain = _seen(early, ages), _seen(early, ages - CHARGE_OFF_MONTHS)
    reached = early.grade.map({grade: len(curve.default) for grade, curve in _fitted_alone(known).items()})
    steps = {
        "2011's own curves": (_fitted(late), lgd),
        "full outcomes": (_fitted(early), lgd),
        "  each grade alone": (_fitted_alone(early), lgd),
        "full, cut at December 2010's ages": (_fitted(_seen(early, reached)), lgd),
        "  cut, each grade alone": (_fitted_alone(_seen(early, reached)), lgd),
        "December 2010's curves": (_fitted(known), lgd),
        "December 2010": (_fitted(known), _lgd(known)),
        "  December, each grade alone": (_fitted_alone(known), _lgd(known)),
        "  less its last four months": (_fitted(certain), _lgd(certain)),
    }
    forecasts = {name: _forecast(*step, late) for name, step in steps.items()}
    gaps = {name: 100 * (forecast.sum() / actual.sum() - 1) for name, forecast in forecasts.items()}
    # Within each term, so that the five-year loans stay as young as they were.
    dealt = pd.DataFrame(_forecast(_fitted(history), lgd, late).sum() for history in _dealt(early, ages, early.term))
    gaps["ages dealt at random, mean"] = 100 * (dealt.mean() / actual.sum() - 1)
    gaps["  standard deviation"] = 100 * dealt.std() / actual.sum()
    table = pd.concat(
        {"actual": actual} | {name: forecasts[name] for name in ("full outcomes", "December 2010")}, axis=1
    )
    table.loc["All"] = table.sum()
    by_grade = {name: 100 * (table[name] / table.actual - 1) for name in ("full outcomes", "December 2010")}
    print(
        f"{len(early):,} loans to 2010, {len(late):,} of 2011. LGD {lgd:.1f}%, and {_lgd(known):.1f}% in December 2010"
    )
    print(f"Curves reached {reached.min()} to {reached.max()} months")
    return pd.concat({"millions": table.actual / 1e6} | by_grade, axis=1), pd.DataFrame(gaps).T.add_suffix(" gap %")


def run():
    if not REAL_DATA.is_dir():
        print("  skipped: RATEDESK_DATA does not name the folder of public data")
        return
    rows = pd.read_csv(REAL_DATA / "lending_club_2007_2011.csv")
    lost = rows.funded_amnt - rows.total_rec_prncp - rows.recoveries + rows.collection_recovery_fee
    rows = rows.assign(year=rows.issue_d.str[:4].astype(int), lost=lost.where(rows.event == "default", 0))
    early, late = rows[rows.year <= 2010], rows[rows.year == 2011]
    first_year = 100 * ((rows.event == "default") & (rows.months <= 12)).groupby(rows.year).mean()
    for table in (*_forecasts(early, late), first_year.rename("defaulted in year one, %").to_frame().T):
        print(table.round(2).to_string(), end="\n\n", flush=True)
    print(_tails(early).round(2).to_string())
