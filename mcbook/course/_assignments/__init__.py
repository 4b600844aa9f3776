"""Homework sets, and the handouts that are made from them."""
