"""The mathematics: values in, values out. Rates and probabilities are fractions here."""
