"""One module or package for each use case. Rates and probabilities are percent here."""
