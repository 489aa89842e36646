"""The papers' claims, judged against our results."""
