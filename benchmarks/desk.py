"""Saved quotes and options."""

from dataclasses import replace
from datetime import date

from benchmarks.timing import report, timed
from services.desk.quoting.options import ways_to_work
from services.desk.saved import quotes
from services.desk.saved.database import opened
from services.desk.saved.search import search
from services.policy.file import sample_policy
from tests.support import TODAY, quote_for


def _search():
    quote, today = quote_for(sample_policy(), term=12), date.today()
    with opened(to_write=True) as connection:
        for number in range(100_000):
            named = replace(
                quote, reference=f"Q{number}", request=replace(quote.request, name=f"Firm {number * 7919 % 100_003}")
            )
            quotes.write(connection, named)
        connection.execute("UPDATE quotes SET status = 'offered'")

    def in_python():
        with opened() as connection:
            return sorted(row for row in connection.execute("SELECT * FROM quotes") if "firm 4" in row[12])[:500]

    cases = [(text, order) for text in ("", "firm", "firm 4711", "nobody") for order in ("issued", "name", "status")]
    slowest = max(timed(lambda case=case: search(today, case[0], None, case[1], most=500), 3)[0] for case in cases)
    report(
        "slowest of 12 searches in 100,000 quotes",
        slowest,
        "filtering in Python",
        timed(in_python)[0],
        "100 ms",
        slowest < 0.1,
    )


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
