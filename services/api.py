"""RateDesk from Python. This module is the whole public surface; see docs/python.md.

`loans` is a DataFrame with the columns of a loan tape. Rates are percent, and terms are months.
"""

from dataclasses import fields
from pathlib import Path

import numpy as np
import pandas as pd

from domain.errors import InputError
from domain.loan.money import Rounding
from domain.value.returns import irr
from domain.value.runoff import ExpectedSchedule
from services.policy.installed import current_policy
from services.policy.model import Policy
from services.tables.columns import ReadOptions
from services.tables.reader import frame_table
from services.tapes.columns import TAPE
from services.tapes.loans import Tape, read_tape
from services.tapes.valuation import batches_for_engine, price_tape, row_errors, valued_batches

__all__ = ["InputError", "expected_schedules", "floor_rates", "irrs", "load_policy", "value_loans"]


def load_policy(path: str | Path | None = None) -> Policy:
    """The policy in a file; without one, the installed policy or else the sample. Treat it as opaque."""
    return current_policy(None if path is None else Path(path))


def _tape(loans: pd.DataFrame, policy: Policy | None) -> Tape:
    table = frame_table(loans, TAPE, ReadOptions(rates_as="percent"))
    return read_tape(table, policy or current_policy(), adds_up=False)


def value_loans(loans: pd.DataFrame, policy: Policy | None = None, *, rounding: str | None = None) -> pd.DataFrame:
    """The columns that `ratedesk price` adds, on the index of `loans`. A bad row has NaNs and an `error`.

    Its `attrs["notes"]` says how the columns were read.
    """
    if rounding not in (None, *Rounding):
        raise InputError('The rounding must be "half_up" or "up".', "rounding")
    tape = _tape(loans, policy)
    results = price_tape(tape, Rounding(rounding) if rounding else None)
    valued = pd.DataFrame(results | {"error": row_errors(tape.table)}, index=loans.index)
    valued.attrs["notes"] = tape.table.account()
    return valued


def floor_rates(loans: pd.DataFrame, policy: Policy | None = None) -> pd.Series:
    """The rate at which each loan earns just the hurdle; NaN where there is none. A bad row raises InputError."""
    tape, floors = _tape(loans, policy), np.full(len(loans), np.nan)
    for rows, valuer in batches_for_engine(tape):
        floors[rows] = 100 * valuer.floor_rate()
    tape.table.refuse_problems()
    return pd.Series(np.where(np.isfinite(floors), floors, np.nan), index=loans.index, name="floor_rate")


def irrs(loans: pd.DataFrame, policy: Policy | None = None) -> pd.Series:
    """The discount rate at which each loan's CLV is 0; NaN where there is none. A bad row raises InputError."""
    tape, rates = _tape(loans, policy), np.full(len(loans), np.nan)
    for batch in valued_batches(tape):
        rates[batch.rows] = 100 * irr(batch.valuer, batch.rate)
    tape.table.refuse_problems()
    return pd.Series(rates, index=loans.index, name="irr")


def expected_schedules(loans: pd.DataFrame, policy: Policy | None = None) -> pd.DataFrame:
    """A row for each loan and period: `loan` (its index label), `period`, and expected money, undiscounted."""
    tape, names = _tape(loans, policy), [field.name for field in fields(ExpectedSchedule)]
    parts = [
        pd.DataFrame({"loan": np.zeros(0, int), "period": np.zeros(0, int)} | {name: np.zeros(0) for name in names})
    ]
    for batch in valued_batches(tape):
        schedule = batch.valuer.runoff.schedule(batch.rate)
        loan, period = np.nonzero(batch.valuer.loans.plan.running)
        money = {name: getattr(schedule, name)[loan, period] for name in names}
        parts.append(pd.DataFrame({"loan": batch.rows[loan], "period": period + 1} | money))
    tape.table.refuse_problems()
    whole = pd.concat(parts).sort_values(["loan", "period"], ignore_index=True)
    return whole.assign(loan=loans.index.to_flat_index()[whole["loan"]])
