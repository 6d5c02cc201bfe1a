"""The one contract between a problem with a compiled search and the rest of the package."""

import hashlib
import inspect
from abc import ABC, abstractmethod
from collections.abc import Sequence
from functools import cached_property
from typing import Any, ClassVar

import numpy as np

from pymoo_pad._base.arrays import Array
from pymoo_pad._base.forms import Block, Form, Step
from pymoo_pad._costs.table import Map
from pymoo_pad._files.stored.fronts import SavedFront
from pymoo_pad._search.engine import Engine


class Model(ABC):
    """A problem's checked data. It is private, so the problem class shows only what users need.

    The front file, checkpoints, picks, plots and the page know a problem only by its model. Where a
    method takes `names`, they are those of the places or items, as text.
    """

    #: How its solutions are written and shown.
    form: ClassVar[Form]
    #: "permutation", "binary" or "custom": what X is, if it has to be searched as a black box.
    encoding: str
    #: The titles of what is shown of each step beside its cells and its costs.
    remarks: tuple[str, ...] = ()
    #: Each objective's unit, or "" where none is known.
    objective_units: list[str]
    #: For each objective, whether F holds minus its values.
    maximised: list[bool]
    #: Where to draw the routes. Its first points are the places, and the others lie on the legs.
    map: Map | None = None
    #: A digest of the problem's sizes and bounds as it was built. It shows if one is changed.
    declaration: str

    def __getstate__(self) -> dict[str, Any]:
        """Leave out what is cached, so that a problem's digest is the same after a run."""
        members = inspect.getmembers(type(self))
        cached = {name for name, member in members if isinstance(member, cached_property)}
        return {name: value for name, value in vars(self).items() if name not in cached}

    @property
    @abstractmethod
    def size(self) -> int:
        """The number of places, items or agents."""

    @abstractmethod
    def fingerprint(self) -> str:
        """A digest of the costs and the rules. Checkpoints hold it, so it must not change."""

    @abstractmethod
    def facts(self) -> list[str]:
        """Short phrases for a summary: the size first, then what is special."""

    def can_be_positive(self, objective: int) -> bool:
        """False if no solution has an F above 0 in that objective, as with profits."""
        return True

    # For the search.

    @abstractmethod
    def engine(self, n_subproblems: int) -> Engine:
        """A new default engine for one run."""

    def variant(self) -> str:
        """A name that tells apart the instances which need different kernels."""
        return ""

    def operators(self) -> dict[str, Any]:
        """pymoo's sampling, crossover and mutation for the problem's X."""
        from pymoo_pad._problems.standard_operators import standard_operators

        return standard_operators(self.encoding)

    def pinned(self) -> dict[int, int]:
        """By position in X, the values that a black-box search must leave where they are."""
        return {}

    def why_infeasible(self) -> str:
        """The likely cause, to follow "no feasible solution was found:"."""
        return "the rules may allow none"

    # For the front file.

    @abstractmethod
    def blocks(self, X: Array, names: Sequence[str]) -> list[Block]:
        """Solutions as columns of the front file: one block for each of the form's `prefixes`."""

    def marks(self, names: Sequence[str]) -> dict[str, str]:
        """The form's `mark_column` with its text, if it has one."""
        return {}

    @abstractmethod
    def solutions(self, saved: SavedFront, names: Sequence[str]) -> Array:
        """The rows of a front file as X."""

    def rows_that_fit(self, saved: SavedFront, names: Sequence[str]) -> list[int]:
        """The rows of a front file that an X can express, whether they are feasible or not."""
        return list(range(len(saved)))

    def as_reported(self, X: Array) -> Array:
        """The same solutions, written as a run on this problem would write them."""
        return X

    def most_to_save(self, names: Sequence[str]) -> int | None:
        """A default bound on the size of the command's front, where its rows are very long."""
        return None

    # For picks, exports, plots and the page.

    @abstractmethod
    def steps(self, x: Array, names: Sequence[str]) -> list[Step]:
        """The form's steps of one solution, each with its costs."""


def digest_of(kind: str, *parts: Any) -> str:
    """A digest of arrays for a fingerprint. It goes by their values, whatever their type."""
    digest = hashlib.sha256(kind.encode())
    for part in parts:
        values = np.asarray(part, "<f8") + 0.0  # Adding 0 turns -0.0 into 0.0.
        digest.update(repr(values.shape).encode() + values.tobytes())
    return digest.hexdigest()
