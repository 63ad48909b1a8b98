"""What can go wrong in planning. Every message is a sentence for the operator."""


class InputError(ValueError):
    """A scenario, plan or option is wrong. The message names the place and the cause."""


class PlanningError(RuntimeError):
    """The input is sound, but there is no valid plan for it."""


class Cancelled(PlanningError):
    """The caller stopped the search before it had a plan."""
