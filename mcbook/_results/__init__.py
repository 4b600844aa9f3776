"""What the methods return, and the summaries of a sample that it is made from."""

from mcbook._results.estimate import Draws, Estimate, ReliabilityWarning, report

__all__ = ["Draws", "Estimate", "ReliabilityWarning", "report"]
