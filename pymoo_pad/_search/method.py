"""An algorithm as a composition of parts.

A phase is any callable that takes the search. It may keep state from call to call, such as a
bandit, and phases that share state hold the same object. Each search runs a deep copy of its
method, so the method itself stays as it was composed and every run starts afresh.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from pymoo_pad._search.engine import Engine
from pymoo_pad._search.lattices import Lattice

if TYPE_CHECKING:
    from pymoo_pad._search.search import Search

Phase = Callable[["Search"], object]
#: Makes an engine from a problem's model and the number of sub-problems.
EngineMaker = Callable[[Any, int], Engine]


@dataclass(frozen=True)
class Method:
    """The parts that make PAD or one of its rivals."""

    #: The rule for the sub-problems and their weights.
    lattice: Lattice
    #: Whether a solution replaces all incumbents that it beats, or a random one of them.
    replaces_all: bool
    #: The phases of the first generation, in order.
    first_phases: tuple[Phase, ...]
    #: The phases of each later generation, in order.
    later_phases: tuple[Phase, ...]
    #: Engines by the type of a problem's model. Other problems use their default engine.
    engines: Mapping[type, EngineMaker] = field(default_factory=dict)
    #: Makes, from a black box's log of evaluations, the proposer of its batches. The batches take
    #: the place of the phases. Without a proposer, the phases run on a black box too.
    proposer: Callable[[Any], Any] | None = None
