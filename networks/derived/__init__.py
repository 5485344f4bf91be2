"""Limits and coefficients that follow from a case, which the checks, the model and the results share."""
