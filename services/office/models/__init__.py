"""Fitting scorecards, behaviour curves and take-up models."""
