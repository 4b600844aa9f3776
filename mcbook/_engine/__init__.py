"""Running a method: chunks, seeds, workers and the progress bar.

A method supplies a function of one chunk of points, and gets back merged summaries.
"""
