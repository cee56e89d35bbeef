"""Why a run stopped."""


class RunError(Exception):
    """One message for the user, printed without a traceback."""
