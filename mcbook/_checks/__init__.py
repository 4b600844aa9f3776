"""Checks on arguments, and on what a user's function returns."""
