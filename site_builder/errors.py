"""The errors that a user can act on. Each says where, what was found and what to do."""


class AtlasError(Exception):
    """A problem that the command line reports in one message, with exit status 2."""


class InputError(AtlasError, ValueError):
    """An argument, a setting or a user's file that cannot be used as it is."""


class SourceError(AtlasError):
    """A download that failed, or that does not hold what its publisher promises."""
