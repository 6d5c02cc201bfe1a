"""From the arguments to a termination."""

from argparse import Namespace

from pymoo.core.termination import TerminateIfAny, Termination
from pymoo.termination import get_termination


def termination_of(arguments: Namespace) -> Termination | None:
    """The termination at whichever limit comes first, or None if the flags give none."""
    limits = {
        "time": arguments.time,
        "n_gen": arguments.generations,
        "n_eval": getattr(arguments, "evaluations", None),
    }
    parts = [get_termination(kind, limit) for kind, limit in limits.items() if limit]
    return TerminateIfAny(*parts) if parts else None
