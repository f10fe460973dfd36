"""The customer's schedule as a table."""

from decimal import Decimal

from domain.loan.schedule import Schedule
from services.tables.report import Report, Series


def schedule_report(schedule: Schedule, decimals: int, periodic_fee: Decimal = Decimal(0)) -> Report:
    """A running fee has a column of its own, and is part of the payment."""
    number, due, payment, interest, principal, balance = zip(*schedule.rows, strict=True)
    fees = periodic_fee * len(number)
    columns = [
        Series("No.", number, 0),
        Series("Date", due, total="Total"),
        Series("Payment", [amount + periodic_fee for amount in payment], decimals, schedule.total_paid + fees),
        Series("Interest", interest, decimals, schedule.total_interest),
        Series("Principal", principal, decimals, sum(principal)),
        *([Series("Fee", [periodic_fee] * len(number), decimals, fees)] if periodic_fee else []),
        Series("Balance", balance, decimals, meaning="Still owed after this payment."),
    ]
    return Report("Schedule", columns)
