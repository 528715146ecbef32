"""The command line and the exercise checks. Nothing here computes epidemiology."""
