"""Our scorecard with pairs, without, and optbinning's, on public data. Every fourth row is held out."""

import warnings
from importlib.util import find_spec
from time import process_time

import pandas as pd

from benchmarks.timing import REAL_DATA, report, timed, verdict
from domain.rating.card import score
from domain.rating.power import auc
from services.office.models.scorecards import HISTORY, ScorecardSettings, fit_scorecard
from services.policy.file import sample_policy
from services.reports.findings import Work
from services.tables.reader import frame_table


def _split(name, target):
    rows = pd.read_csv(REAL_DATA / name)
    train, test = rows[rows.index % 4 != 3], rows[rows.index % 4 == 3]
    factors = [heading for heading in rows if heading != target]
    texts = [heading for heading in factors if rows[heading].dtype.kind not in "if"]
    values = {
        heading: test[heading].fillna("").to_numpy(object) if heading in texts else test[heading].to_numpy(float)
        for heading in factors
    }
    return train, test, factors, texts, values


def _pairs(name, target, aim):
    train, test, _, _, values = _split(name, target)

    def fitted(pairs):
        return fit_scorecard(frame_table(train, HISTORY), ScorecardSettings(pairs=pairs), Work(sample_policy()))

    plain_seconds, plain = timed(lambda: fitted(0), clock=process_time)
    seconds, fit = timed(lambda: fitted(10), clock=process_time)
    report(f"{name}, up to ten pairs, CPU", seconds, "the plain card", plain_seconds, "20 s", seconds <= 20)
    ours, its = (auc(score(each.card.blocks, values).score, test[target].to_numpy()) for each in (fit, plain))
    print(f"    test AUC {ours:.4f} with {len(fit.card.pairs)} | plain {its:.4f} | {verdict(aim, ours >= aim)}")


def _compare(name, target):
    from optbinning import BinningProcess, Scorecard
    from sklearn.linear_model import LogisticRegression

    train, test, factors, texts, values = _split(name, target)

    def theirs():
        card = Scorecard(BinningProcess(factors, categorical_variables=texts), LogisticRegression(max_iter=1000))
        return card.fit(train[factors], train[target], metric_missing="empirical")

    seconds, fit = timed(
        lambda: fit_scorecard(frame_table(train, HISTORY), ScorecardSettings(), Work(sample_policy())), 3
    )
    peer_seconds, peer = timed(theirs, 3)
    report(
        f"{name}, with 5 folds and calibration",
        seconds,
        "optbinning, one fit",
        peer_seconds,
        "as fast",
        seconds <= peer_seconds,
    )
    outcome = test[target].to_numpy()
    ours, its = (
        auc(score(fit.card.blocks, values).score, outcome),
        auc(peer.predict_proba(test[factors])[:, 1], outcome),
    )
    print(f"    test AUC {ours:.3f} | optbinning {its:.3f} | {verdict('within 0.01', ours >= its - 0.01)}")


def run():
    if not REAL_DATA.is_dir():
        print("  skipped: RATEDESK_DATA does not name the folder of public data")
        return
    _pairs("polish_companies.csv", "bankrupt", 0.945)
    _pairs("home_equity.csv", "Default", 0.935)
    if find_spec("optbinning") is None:
        print("  skipped: run with `--group peers` to have optbinning")
        return
    warnings.simplefilter("ignore")
    _compare("polish_companies.csv", "bankrupt")
    _compare("home_equity.csv", "Default")
