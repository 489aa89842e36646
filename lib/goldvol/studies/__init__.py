"""Each paper's sample, models and protocol, stated once for the chapters to ask."""
