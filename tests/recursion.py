"""One loan's value, period by period in plain Python. It shares no code with the engine."""


def contract(amount, rate, periods, q, repayment):
    i = rate / q
    payment = amount * i / (1 - (1 + i) ** -periods) if abs(i) > 1e-12 else amount / periods
    balances = [amount]
    for _ in range(periods - 1):
        step = {"annuity": payment - balances[-1] * i, "equal_principal": amount / periods, "bullet": 0}
        balances.append(balances[-1] - step[repayment])
    return [*balances, 0.0]


def clv(loan, rate):
    """`loan` holds fractions; its pd, prepay, lgd and capital are lists, a figure for each period."""
    q, amount, periods, funding = loan["q"], loan["amount"], loan["periods"], loan["funding_rate"]
    owed = contract(amount, rate, periods, q, loan["repayment"])
    borrowed = contract(amount, funding, periods, q, loan["repayment"]) if loan["phillips"] else owed
    partial = 1 - (1 - loan["partial_prepay"]) ** (1 / q)
    balance, accounts, funded, charge = amount, 1.0, 1.0, 0.0
    income = loan["upfront_fee"] * (1 - loan["revenue_tax"]) - loan["origination_cost"]
    for t in range(periods):
        pd, pc, lgd, capital = loan["pd"][t], loan["prepay"][t], loan["lgd"][t], loan["capital"][t]
        kept = owed[t + 1] / owed[t]
        if loan["initial_balance"]:
            paying, payers = balance * (1 - pd), accounts * (1 - pd)
            after = max(0, paying * kept * (1 - pc) - amount * loan["partial_prepay"] / q)
            still_open = payers * (1 - pc) if after else 0
        else:
            paying, payers = balance * (1 - pd - pc - partial), accounts * (1 - pd - pc)
            after, still_open = paying * kept, payers
        funded *= 1 - pc - partial - (1 - lgd) * pd
        flow = (paying * rate / q + loan["periodic_fee"] * payers) * (1 - loan["revenue_tax"])
        flow += (capital * paying - (funded * borrowed[t] if loan["phillips"] else paying)) * funding / q
        flow -= loan["servicing_cost"] * payers + lgd * pd * balance + loan["collection_cost"] * pd * accounts
        discount = (1 + loan["discount_rate"] / q) ** -(t + 1)
        income += flow * discount
        charge += capital * paying * loan["hurdle"] / q * discount
        balance, accounts = after, still_open
    return (1 - loan["tax"]) * income - charge
