"""The infinite hidden Markov HAR model: a regression whose regimes follow a sticky Dirichlet process."""
