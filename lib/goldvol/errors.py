"""The errors that goldvol raises on purpose."""


class GoldvolError(Exception):
    """A failure whose message is complete: the command line prints it without a traceback."""


class InputError(GoldvolError, ValueError):
    """A file, table or option cannot be used. The message names the cause."""


class FitError(GoldvolError):
    """An estimation failed on data that were valid."""


class DataWarning(UserWarning):
    """The data can be used but look wrong."""
