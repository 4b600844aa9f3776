"""Marking a class: the marks, the grade file and the feedback."""
