"""From the vendors' files to the statistics in `data/derived`."""
