"""Saved quotes and options."""

from datetime import date
from functools import partial
from itertools import product
from time import process_time

from benchmarks.timing import report, timed
from services.desk.quoting.options import ways_to_work
from services.desk.saved.database import opened
from services.desk.saved.events import Status
from services.desk.saved.search import Need, needs, search
from services.policy.file import sample_policy
from tests.support import TODAY, quote_for

# Deals of four versions over 400 days, half of them referred and half still drafts. A search reads no contents.
_FILL = """WITH RECURSIVE counted (n) AS (SELECT 0 UNION ALL SELECT n + 1 FROM counted WHERE n < 99999),
    made AS (SELECT n, printf('260101-%05d-QUOTE', n * 7919 % 100003) AS id, 'Firm ' || (n / 4 * 7919 % 100003) AS name,
        printf('260101-%05d-QUOTE', n / 4 * 4 * 7919 % 100003) AS deal, date(:today, (n / 250 - 399) || ' days') AS day
        FROM counted)
    INSERT INTO quotes
        (id, deal, version, status, name, product, amount, rate, issued, expires, decision, words, changed)
    SELECT id, deal, n % 4 + 1, CASE n % 4 WHEN 1 THEN 'offered' WHEN 2 THEN 'accepted' ELSE 'draft' END, name,
        'SME term loan', 1000 + n * 31 % 99991, 5 + n % 500 / 100.0, day, date(day, '30 days'),
        CASE n / 4 % 2 WHEN 0 THEN 'refer' ELSE 'approve' END,
        lower(name || ' ' || id || ' ' || deal) || ' sme term loan desk 4 50000', day || 'T12:00:00.000000+00:00'
    FROM made"""


def _search():
    today = date.today()
    with opened(to_write=True) as connection:
        connection.execute(_FILL, {"today": today.isoformat()})

    def in_python():
        with opened() as connection:
            return sorted(row for row in connection.execute("SELECT * FROM quotes") if "firm 4" in row[12])[:500]

    def slowest(statuses):
        cases = product(("", "firm", "firm 4711", "nobody"), statuses, ("issued", "name", "status"))
        return max(timed(partial(search, today, *case, most=500), 3, process_time)[0] for case in cases)

    baseline = timed(in_python, 3, process_time)[0]
    for what, seconds in {
        "slowest of 36 searches": slowest((None, Status.OFFERED, Status.EXPIRED)),
        "slowest of 24 for waiting or expiring": slowest(Need),
        "counting waiting and expiring": timed(partial(needs, today), 5, process_time)[0],
    }.items():
        report(f"{what} in 100,000 quotes, CPU time", seconds, "filtering in Python", baseline, "100 ms", seconds < 0.1)


def _options():
    policy = sample_policy()
    for term in (60, 360):
        loan = {"amount": 250_000, "term": term, "grade": "Ba1"}
        baseline, quote = timed(lambda loan=loan: quote_for(policy, **loan), 5)
        quote = quote_for(policy, **loan, rate=round(quote.rates.floor - 0.4, 2))
        seconds, options = timed(lambda quote=quote: ways_to_work(quote, policy, TODAY), 5)
        report(f"{len(options)} options, {term} months", seconds, "one quote", baseline, "300 ms", seconds < 0.3)


def run():
    _options()
    _search()
