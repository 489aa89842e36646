"""The years since the papers, and forecasts that use what the market already knows."""
