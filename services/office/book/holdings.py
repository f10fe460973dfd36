"""A tape of loans already made, as what is still at risk and what each was priced at."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from domain.arrays import Array, PerLoan
from domain.loan.terms import MAX_AMOUNT, MAX_YEARS
from domain.portfolio.simulation import Obligors
from domain.value.capital import remaining_life
from services.pricing.assumptions import security_of
from services.reports.findings import Work
from services.tables.columns import Column, Kind, Likeness
from services.tables.quantities import LOAN_AMOUNT
from services.tables.table import Table
from services.tapes.columns import TAPE
from services.tapes.loans import Tape, read_tape
from services.tapes.valuation import valued_batches

BOOK = (
    *TAPE,
    Column(
        "balance",
        Kind.MONEY,
        "outstanding outstanding_balance current_balance out_prncp principal_outstanding saldo restschuld encours",
        low=0,
        high=MAX_AMOUNT,
        quantity=LOAN_AMOUNT,
        likeness=Likeness(
            "balance bal upb outstanding",
            "principal prin current curr cur unpaid remaining actual loan ledger book gross closing "
            "ending amount amt os",
            "original orig opening initial interest fee fees arrears overdue revol revolving "
            "deposit savings average avg",
        ),
        if_absent="worked out from the amount and the months on book",
    ),
    Column(
        "months_on_book",
        Kind.MONTHS,
        "mob seasoning loan_age months_since_origination",
        low=0,
        high=12 * MAX_YEARS,
        if_absent="taken as nothing",
    ),
)


@dataclass(frozen=True)
class Holdings:
    """One entry for each good row. Rates and shares are fractions."""

    left: Tape  # every row, with its outstanding balance and remaining term
    rows: Array
    obligors: Obligors
    sectors: tuple[str, ...]
    grade: PerLoan
    exposure: PerLoan  # at default, so with the share of a credit line that would be drawn by then
    lgd: PerLoan
    maturity: PerLoan  # years
    lgd_unguaranteed: PerLoan
    lgd_floor: PerLoan  # this and the next are the fields of a `Security`
    weighted_share: PerLoan
    rate: PerLoan  # NaN where the tape has none
    floor: PerLoan  # this and the next three are for the loan as it was made
    net_income: PerLoan
    capital_years: PerLoan
    clv: PerLoan

    @property
    def at_risk(self) -> PerLoan:
        return self.exposure * self.lgd


def borrowers_and_sectors(table: Table, sectors: Sequence[str] | None) -> tuple[Array, Array]:
    """For every row. With no `sectors`, everyone is in one."""
    names = [name.casefold() or row for row, name in enumerate(table.texts("borrower"))]
    borrower = pd.factorize(np.array(names, dtype=object))[0]
    if sectors is None:
        return borrower, np.zeros(len(table), dtype=int)
    sector = table.choices("sector", sectors)
    known = np.full(borrower.max() + 1, -1)
    known[borrower[sector >= 0][::-1]] = sector[sector >= 0][::-1]
    table.flag((sector >= 0) & (sector != known[borrower]), "sector", "differs from that of this borrower's other loan")
    if (known < 0).any():
        table.note(f"Borrowers with no sector were put in the first, {sectors[0]}.")
    return borrower, np.maximum(known, 0)[borrower]


def read_holdings(table: Table, work: Work, *, in_one_sector: bool) -> Holdings:
    tape, count = read_tape(table, work.policy), len(table)
    # A loan that is all but in default will not be prepaid, whatever the product's usual rate of that.
    doomed = np.where(tape.borrowers.pd > 75, 0.0, np.nan)
    tape = tape.with_own(
        **{name: np.fmax(tape.borrowers.own.get(name, np.nan), doomed) for name in ("prepay", "partial_prepay")}
    )
    borrower, sector = borrowers_and_sectors(table, None if in_one_sector else work.policy.sectors)
    balance = table.numbers("balance")
    elapsed = np.floor(np.nan_to_num(table.numbers("months_on_book")) * tape.per_year / 12 + 1e-9).astype(int)
    paid = elapsed // tape.span
    table.usable()
    rate, floor, net_income, capital_years, clv, scheduled, lgd, maturity = np.zeros((8, count))
    lgd_unguaranteed, lgd_floor, weighted_share = np.zeros((3, count))
    for batch in valued_batches(tape, work.progress, needs_rate=False):
        rows, loans, lines = batch.rows, batch.valuer.loans, batch.valuer.lines(batch.rate)
        rate[rows], floor[rows] = batch.rate, np.where(np.isfinite(batch.floor), batch.floor, np.nan)
        net_income[rows], capital_years[rows], clv[rows] = lines.net_income, lines.capital_years, lines.clv
        balances, now = (
            loans.plan.balances(batch.rate),
            (np.arange(len(rows)), np.minimum(paid, tape.periods - 1)[rows]),
        )
        scheduled[rows] = balances[now] * (paid[rows] < tape.periods[rows]) if paid.any() else tape.principal[rows]
        lgd[rows], maturity[rows] = (
            np.broadcast_to(loans.lgd, balances.shape)[now] / tape.exposure(rows),
            remaining_life(balances, loans.plan.length)[now] - (elapsed % tape.span)[rows] / 12,
        )
        security = security_of(work.policy, tape.product_of(rows), loans.plan, tape.borrowers_of(rows), balances)
        lgd_floor[rows], weighted_share[rows] = (np.broadcast_to(part, balances.shape)[now] for part in security)
        lgd_unguaranteed[rows] = np.broadcast_to(loans.lgd_unguaranteed, balances.shape)[now] / tape.exposure(rows)
    owed, periods = np.where(np.isnan(balance), scheduled, balance), np.maximum(tape.periods - paid, 1)
    is_open_line = (tape.conversion > 0) & (paid < tape.periods)
    undrawn = np.where(is_open_line, np.maximum(tape.principal + tape.undrawn - owed, 0), 0)
    exposure, after = owed + tape.conversion * undrawn, tape.resets.after
    left = replace(
        tape,
        principal=np.maximum(owed, 1e-9),
        undrawn=undrawn,
        rate=np.where((after > 0) & (after <= paid), tape.resets.rate, 100 * rate),
        periods=periods,
        sized_periods=tape.sized_periods - tape.periods + periods,
        span=tape.span - elapsed % tape.span,
        interest_only=np.clip(tape.interest_only - paid, 0, periods - 1),
        balloon=np.minimum(tape.balloon, owed),
        resets=tape.resets._replace(after=np.maximum(after - paid, 0)),
    )
    rows = np.flatnonzero(table.usable())
    if not exposure[rows].sum():
        raise table.error("nothing is outstanding on any loan.")
    return Holdings(
        left,
        rows,
        Obligors(pd.factorize(borrower[rows])[0], sector[rows], tape.borrowers.pd[rows] / 100),
        ("All",) if in_one_sector else work.policy.sectors,
        *(
            values[rows]
            for values in (
                tape.borrowers.grade,
                exposure,
                lgd,
                maturity,
                lgd_unguaranteed,
                lgd_floor,
                weighted_share,
                tape.rate / 100,
                floor,
                net_income,
                capital_years,
                clv,
            )
        ),
    )
