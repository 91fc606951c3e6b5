"""`diffmimo compare`: verdicts on two result files, or on two builds that run in alternation."""
