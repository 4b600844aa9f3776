"""The self-checks of each chapter's exercises."""
