"""The samplers and estimators, each written as in its chapter."""
