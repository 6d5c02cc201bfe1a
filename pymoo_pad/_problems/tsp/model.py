"""A tour problem's checked data."""

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import ClassVar, cast

import numpy as np

from pymoo_pad._base.arrays import Array, row_blocks
from pymoo_pad._base.errors import InputError
from pymoo_pad._base.forms import Block, Step
from pymoo_pad._base.names import counted
from pymoo_pad._costs.table import Map
from pymoo_pad._costs.weighted import Extent
from pymoo_pad._files.stored.fronts import SavedFront
from pymoo_pad._problems.compiled import CompiledProblem, model_of
from pymoo_pad._problems.model import Model
from pymoo_pad._problems.tsp import traits
from pymoo_pad._problems.tsp.form import TourForm
from pymoo_pad._problems.tsp.generate import generate_tables
from pymoo_pad._problems.tsp.graph import ArcGraph, DoubledGraph, Graph, ReversibleGraph
from pymoo_pad._problems.tsp.narrow import NARROW
from pymoo_pad._problems.tsp.reversible import ReversibleEngine, is_nearly_symmetric
from pymoo_pad._problems.tsp.rules import Rules
from pymoo_pad._problems.tsp.tuned import DirectedEngine, TunedEngine
from pymoo_pad._search.engine import Engine


def miniature_costs(n_obj: int, variant: str) -> list[Array]:
    """The matrices of a tiny tour. They are directed for the variants that have a name."""
    n_cities = 6
    matrices = [table.matrix() for table in generate_tables("euclidean", n_cities, n_obj, seed=0)]
    if variant:
        return [matrix + np.tri(n_cities) for matrix in matrices]
    return matrices


def as_variant(tiny: CompiledProblem, variant: str) -> CompiledProblem:
    """Give a miniature the engine of the problem that it stands for, whatever its own costs."""
    cast(TourModel, model_of(tiny)).is_reversible = variant == "reversible"
    return tiny


@dataclass(eq=False)
class TourModel(Model):
    #: [from, to, objective], in whole numbers, with inf for a forbidden leg.
    costs: Array
    #: For each objective, the factor that made its costs whole numbers.
    scales: Array
    rules: Rules
    extent: Extent
    n_forbidden: int
    objective_units: list[str]
    maximised: list[bool]
    map: Map | None

    form: ClassVar[TourForm] = TourForm()
    encoding = "permutation"

    @property
    def size(self) -> int:
        return len(self.costs)

    def fingerprint(self) -> str:
        rules = self.rules
        n, _, n_obj = self.costs.shape
        settings = [n, n_obj, rules.closed, rules.start, rules.end, rules.fixed_edges]
        digest = hashlib.sha256(repr(settings).encode())
        for rows in row_blocks(n, n * n_obj):
            costs = self.costs[rows] / self.scales + 0.0  # Adding 0 turns -0.0 into 0.0.
            digest.update(costs.astype("<f8").tobytes())
        return digest.hexdigest()

    def facts(self) -> list[str]:
        facts = [counted(self.size, "place")]
        if self.rules.directed:
            facts.append("directed costs")
        if self.n_forbidden:
            facts.append(counted(self.n_forbidden, "forbidden edge"))
        if self.rules.fixed_edges:
            facts.append(counted(len(self.rules.fixed_edges), "fixed edge"))
        return facts

    def can_be_positive(self, objective: int) -> bool:
        costs = self.costs[:, :, objective]
        return bool(((costs > 0) & (costs < np.inf)).any())

    # The choice of an engine.

    @cached_property
    def _costs_without_twins(self) -> Array:
        return traits.without_twins(self.costs)

    @cached_property
    def conflict(self) -> float:
        """How much a good tour for one objective gives away in the others."""
        return traits.conflict(self._costs_without_twins)

    @property
    def is_narrow(self) -> bool:
        """Do the objectives agree so far that the front is short? A few cities cannot tell."""
        n_cities = len(self._costs_without_twins)
        return n_cities > NARROW.least_cities and self.conflict < NARROW.most_conflict

    @cached_property
    def is_reversible(self) -> bool:
        """Are the costs directed, and yet best searched with moves that reverse a stretch?"""
        if not self.rules.directed:
            return False
        # With a narrow front's large populations, the directed engine wins on any costs. It is
        # also the only one of the two that goes from site to site.
        has_twins = len(self._costs_without_twins) < self.size
        if self.is_narrow or has_twins:
            return False
        return is_nearly_symmetric(self.costs)

    def variant(self) -> str:
        if not self.rules.directed:
            return ""
        return "reversible" if self.is_reversible else "directed"

    def graph(self, costs: Array | None = None) -> Graph:
        """An undirected graph for the problem's costs, or for others under the same rules."""
        kind = DoubledGraph if self.rules.directed else Graph
        return kind(self.costs if costs is None else costs, self.rules, self.extent)

    def tour_engine(self, costs: Array, n_subproblems: int = 1) -> TunedEngine:
        """The engine that suits this problem, on its own costs or on others of their kind."""
        if self.is_reversible:
            reversible = ReversibleGraph(costs, self.rules, self.extent)
            return ReversibleEngine(reversible, self.scales, n_subproblems)
        if self.rules.directed:
            arcs = ArcGraph(costs, self.rules, self.extent)
            return DirectedEngine(arcs, self.scales, n_subproblems)
        return TunedEngine(self.graph(costs), self.scales, n_subproblems)

    def engine(self, n_subproblems: int) -> Engine:
        engine = self.tour_engine(self.costs, n_subproblems)
        if self.is_narrow:
            engine.narrow_to(NARROW.n_weights(self.conflict, len(self.scales)))
        return engine

    def pinned(self) -> dict[int, int]:
        ends = {0: self.rules.start, self.size - 1: self.rules.end}
        return {position: city for position, city in ends.items() if city is not None}

    def why_infeasible(self) -> str:
        n_fixed = len(self.rules.fixed_edges)
        return f"the {self.n_forbidden:,} forbidden and {n_fixed} fixed edges may allow none"

    # The front file.

    def blocks(self, X: Array, names: Sequence[str]) -> list[Block]:
        return [Block("stop", names, X[:, : self.size])]

    def marks(self, names: Sequence[str]) -> dict[str, str]:
        return self.form.route_marks(self.rules.closed)

    def solutions(self, saved: SavedFront, names: Sequence[str]) -> Array:
        stops = saved.parts(0).get("stop")
        is_tour = isinstance(saved.form, TourForm)
        if stops is not None and not (is_tour and len(stops) == self.size):
            message = f"{saved.source} has routes of {len(stops)} stops, but {self.size} are needed"
            raise InputError(message, saved.source)
        return saved.positions("stop", names, "place")

    def as_reported(self, X: Array) -> Array:
        """Turn round trips to begin at the start. What else X has for each leg turns with them."""
        if not self.rules.closed or self.rules.start is None:
            return X
        starts = (X[:, : self.size] == self.rules.start).argmax(axis=1)
        positions = (starts[:, None, None] + np.arange(self.size)) % self.size
        by_leg = X.reshape(len(X), -1, self.size)
        return np.take_along_axis(by_leg, positions, axis=2).reshape(X.shape)

    # The steps.

    def stops(self, x: Array) -> list[int]:
        """A solution's stops in order. A round trip ends with its start again."""
        stops: list[int] = x[: self.size].tolist()
        return [*stops, stops[0]] if self.rules.closed else stops

    def legs(self, x: Array) -> list[tuple[int, int]]:
        return list(pairwise(self.stops(x)))

    def steps(self, x: Array, names: Sequence[str]) -> list[Step]:
        stops = self.stops(x)
        costs = self.costs[stops[:-1], stops[1:]] / self.scales
        return list(map(Step.with_costs, self.form.legs(stops, names), costs.tolist()))
