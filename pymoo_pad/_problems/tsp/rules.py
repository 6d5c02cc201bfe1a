"""What makes an order of the cities a feasible route, and checks that there can be one.

A tour problem's constructor collects the user's arguments as `RouteOptions`. `checked_rules` turns
those into `Rules`, which know the cities by their numbers. Forbidden edges are no part of the
rules: they are the infinite costs.
"""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from pymoo_pad._base.arrays import Array
from pymoo_pad._base.errors import OptionError
from pymoo_pad._base.labels import as_text
from pymoo_pad._base.places import Places, Position

#: A city as a user gives it: by its name, or by its number from 0.
City = int | str
#: An edge by the numbers of its two cities.
_Edge = tuple[int, int]


class RouteOptions(NamedTuple):
    """The rules as a user gives them. The fields are the arguments of `MultiObjectiveTSP`."""

    open_route: bool
    start: City | None
    end: City | None
    fixed_edges: Sequence[tuple[City, City]]

    @classmethod
    def of(
        cls,
        open_route: bool,
        start: City | None,
        end: City | None,
        fixed_edges: Iterable[tuple[City, City]],
        fixed_in_files: Iterable[_Edge],
    ) -> "RouteOptions":
        """Join the user's arguments with the edges that the input files fix."""
        # A `Position` is never mistaken for the name of a city, even where names are integers.
        by_position = [(Position(a), Position(b)) for a, b in fixed_in_files]
        return cls(open_route, start, end, [*fixed_edges, *by_position])


@dataclass(frozen=True)
class Rules:
    """What a route must keep to, beside using no forbidden edge."""

    #: Whether the costs depend on the direction. If so, a fixed edge has a direction too.
    directed: bool
    #: Whether a route returns to its first city.
    closed: bool
    #: The first city, or None for any. On a round trip it only says where the route is written
    #: from, and rules nothing out.
    start: int | None
    #: The last city of an open route, or None for any.
    end: int | None
    #: The edges that a route must use, sorted and without repeats.
    fixed_edges: tuple[_Edge, ...]

    def can_be_broken(self) -> bool:
        """Whether there is a fixed edge, or an open route has a fixed start or end."""
        has_fixed_end = not self.closed and (self.start is not None or self.end is not None)
        return has_fixed_end or bool(self.fixed_edges)

    def violations(self, routes: Array) -> Array:
        """Return for each route how many fixed edges and fixed ends it lacks."""
        counts = np.zeros(len(routes))
        if not self.closed:
            if self.start is not None:
                counts += routes[:, 0] != self.start
            if self.end is not None:
                counts += routes[:, -1] != self.end
        if self.fixed_edges:
            positions = np.argsort(routes, axis=1)
            tails, heads = np.array(self.fixed_edges).T
            # A route has an edge if the head comes one position after the tail.
            offsets = positions[:, heads] - positions[:, tails]
            if self.closed:
                # This makes the offset from the last position to the first 1, and back -1.
                offsets = (offsets + 1) % routes.shape[1] - 1
            if not self.directed:
                offsets = np.abs(offsets)
            counts += (offsets != 1).sum(axis=1)
        return counts


def checked_rules(
    costs: Array, directed: bool, options: RouteOptions, places: Places
) -> tuple[Rules, int]:
    """Return the rules that the options ask for, and the number of forbidden edges.

    `costs` [from, to, objective] are inf on forbidden edges and on the diagonal. This raises for
    the plain reasons why no route can exist. Others only show when the search finds none.
    """
    n = len(costs)
    allowed = np.isfinite(costs[:, :, 0])
    rules = _rules_of(options, places, directed)
    names = as_text(places.labels) or [f"city {i}" for i in range(n)]
    _check_ends(rules)
    _check_enough_edges(rules, allowed, names)
    _check_fixed_edges(rules, allowed, names)
    n_forbidden_arcs = n * (n - 1) - int(allowed.sum())
    n_forbidden = n_forbidden_arcs if directed else n_forbidden_arcs // 2
    return rules, n_forbidden


def n_constraints(rules: Rules, n_forbidden: int) -> int:
    """Return pymoo's `n_ieq_constr`. One constraint counts all that a route breaks, if it can."""
    return 1 if n_forbidden or rules.can_be_broken() else 0


def _rules_of(options: RouteOptions, places: Places, directed: bool) -> Rules:
    """Look up the cities that the options name."""
    # All are looked up together, so that integers are either all names or all numbers from 0.
    given: list[tuple[str, City]] = []
    if options.start is not None:
        given.append(("start", options.start))
    if options.end is not None:
        given.append(("end", options.end))
    for a, b in options.fixed_edges:
        given += [("a fixed edge's end", a), ("a fixed edge's end", b)]
    cities = places.find_all(given)

    start = None if options.start is None else cities.pop(0)
    end = None if options.end is None else cities.pop(0)
    edges = set(zip(cities[::2], cities[1::2], strict=True))
    if not directed:
        edges = {(min(a, b), max(a, b)) for a, b in edges}
    return Rules(
        directed=directed,
        closed=not options.open_route,
        start=start,
        end=end,
        fixed_edges=tuple(sorted(edges)),
    )


def _check_ends(rules: Rules) -> None:
    """Raise if the start and the end contradict the kind of route."""
    if rules.closed and rules.end is not None:
        raise OptionError("only an open route has an end: pass open_route=True (--open)")
    if rules.start is not None and rules.start == rules.end:
        raise ValueError("start and end are the same city: that is a round trip, not an open route")


def _check_enough_edges(rules: Rules, allowed: Array, names: Sequence[str]) -> None:
    """Raise if a city has too few allowed edges to lie on a route."""
    n_leaving = allowed.sum(axis=1)
    n_arriving = allowed.sum(axis=0)
    if not rules.closed:
        has_too_few = n_leaving + n_arriving == 0
    elif rules.directed:
        has_too_few = np.minimum(n_leaving, n_arriving) < 1
    else:
        has_too_few = np.minimum(n_leaving, n_arriving) < 2
    if has_too_few.any():
        name = names[has_too_few.argmax()]
        raise ValueError(f"no feasible route can exist: too many edges of {name} are forbidden")


def _check_fixed_edges(rules: Rules, allowed: Array, names: Sequence[str]) -> None:
    """Raise if a fixed edge is forbidden, or no order has all the fixed edges and ends."""
    for a, b in rules.fixed_edges:
        if not allowed[a, b]:
            raise ValueError(f"the fixed edge from {names[a]} to {names[b]} is a forbidden one")
    edges = list(rules.fixed_edges)
    n_nodes = len(allowed)
    if not rules.closed:
        # One more node closes an open route, which makes a fixed start or end a fixed edge too.
        closing_node = n_nodes
        n_nodes += 1
        if rules.start is not None:
            edges.append((closing_node, rules.start))
        if rules.end is not None:
            edges.append((rules.end, closing_node))
    _check_degrees(edges, rules.directed, names)
    _check_no_subtour(edges, n_nodes, names)


def _check_degrees(edges: list[_Edge], directed: bool, names: Sequence[str]) -> None:
    """Raise if a city has over two fixed edges, or if directed, over one on either side."""
    most = 1 if directed else 2
    degrees: Counter[tuple[int, str]] = Counter()
    for a, b in edges:
        if directed:
            degrees.update([(a, "leaving"), (b, "arriving")])
        else:
            degrees.update([(a, "either way"), (b, "either way")])
    for (city, _), degree in degrees.items():
        if degree > most:
            raise ValueError(f"no route can exist: {names[city]} has too many fixed edges")


def _check_no_subtour(edges: list[_Edge], n_nodes: int, names: Sequence[str]) -> None:
    """Raise if the fixed edges form a cycle that leaves some node out."""
    # Nodes that the edges so far join have the same entry.
    component = np.arange(n_nodes)
    for a, b in edges:
        closes_cycle = component[a] == component[b]
        if closes_cycle and (component != component[a]).any():
            raise ValueError(
                f"no route can exist: the fixed edges through {names[min(a, b)]} "
                "close it before all cities are visited"
            )
        component[component == component[b]] = component[a]
