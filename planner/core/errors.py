"""The failures that a user is meant to read. Anything else that is raised is a bug of ours."""


class PlannerError(Exception):
    """The work failed. The message names the cause and what to do; the command exits with 1."""


class InputError(PlannerError):
    """The data or the options are wrong, and nothing was changed. The command exits with 2."""
