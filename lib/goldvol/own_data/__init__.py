"""The analysis that `goldvol report` makes of a user's own files."""
