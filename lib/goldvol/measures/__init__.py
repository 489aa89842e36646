"""From prices to daily statistics. Pure functions that know no paper, path or plot."""
