"""The contract: dates, the customer's schedule, fees and APR."""
