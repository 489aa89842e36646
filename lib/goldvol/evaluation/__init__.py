"""Walk-forward forecasts and the ways to score them."""
