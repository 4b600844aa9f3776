"""Running a submission's code, within limits."""
