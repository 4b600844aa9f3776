"""What a learning management system gives and takes: rosters, submissions, grades."""
