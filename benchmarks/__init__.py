"""`make bench`: timings, kept apart from the tests and from figures/."""
