"""The directions of a graph's edges, by the graph's own kind and by the marks on its edges."""

from dataclasses import replace

import numpy as np

from pymoo_pad._base.arrays import Array
from pymoo_pad._base.names import counted
from pymoo_pad._costs.legs import BACK, BOTH, THERE, Legs
from pymoo_pad._files.hints import option
from pymoo_pad._files.networks.directions import MOST_SHARE_OF_ROADS, Marks, marked, with_directions
from pymoo_pad._files.networks.ends import END_ROLES
from pymoo_pad._files.networks.graphml import Graph
from pymoo_pad._files.networks.marks import mark_word, usual_way
from pymoo_pad._files.networks.places import as_whole_number
from pymoo_pad._files.tables.columns import Columns, tell
from pymoo_pad._files.tables.listing import Listing


def named_ends(columns: Columns, graph: Graph) -> Array:
    """Settle the attributes that name an edge's ends, as `from` and `to` do in OSMnx.

    An undirected graph keeps no order of an edge's nodes, so only these can tell it. The result has
    THERE for an edge that they name from its source, BACK for one from its target, and else 0.
    """
    order = np.zeros(len(graph.edges), int)
    for role, at_source, at_target in zip(END_ROLES, (THERE, BACK), (BACK, THERE), strict=True):
        for column in columns.with_role(role) or columns.headed_as(role):
            title = columns.listing.titles[column]
            own_order = np.zeros_like(order)
            for i, edge in enumerate(graph.edges):
                ways = {_key(edge.target): at_target, _key(edge.source): at_source}
                own_order[i] = ways.get(_key(edge.data.get(title)), 0)
            is_given = [title in edge.data for edge in graph.edges]
            if own_order[is_given].all():
                order = np.where(order, order, own_order)
                if column in columns.free():
                    columns.know(column, role)
    return order


def _key(node: object) -> str:
    return as_whole_number(str(node))


def with_graph_directions(
    legs: Legs, graph: Graph, listing: Listing, marks: Marks, read: list[int], order: Array
) -> Legs:
    """The legs with their ways. `order` is from `named_ends`; for the rest, see `marked`."""
    hints = listing.body.hints
    is_directed = np.array([edge.is_directed for edge in graph.edges])
    if not is_directed.all():
        if hints.layout == "edges" and not is_directed.any():
            hints.obey("layout")
        return _undirected(
            legs, listing, marks, read, np.where(is_directed, THERE, order), is_directed
        )
    if hints.layout in ("edges", "arcs"):
        hints.obey("layout")
    if hints.layout == "edges" and not marks.columns():
        return replace(legs, layout="edges")
    if hints.layout == "edges" or marks.reverses:
        return with_directions(legs, listing, marks, read, by_mode=False)
    if hints.layout is None:
        _warn_of_other_marks(legs, listing, marks)
    return replace(legs, layout="arcs", directions_by="the graph, which is directed")


def _undirected(
    legs: Legs, listing: Listing, marks: Marks, read: list[int], order: Array, is_directed: Array
) -> Legs:
    """The legs of a graph with undirected edges. Each is two-way, unless a mark says otherwise."""
    if not marks.columns():
        ways = np.where(is_directed, THERE, BOTH)
        return replace(legs, ways=ways, directions_by="the graph's undirected edges")
    legs = marked(legs, listing, marks, read)
    assert legs.ways is not None
    is_one_way = np.isin(legs.ways, (THERE, BACK))
    depends_on_order = is_one_way.copy()
    if legs.back_costs is not None:
        differs = ~np.isnan(legs.back_costs) & (legs.back_costs != legs.costs)
        depends_on_order |= differs.any(axis=1)
        legs.back_costs[order == 0] = np.nan
    if n_unknown := int((depends_on_order & (order == 0)).sum()):
        listing.body.warn(
            f"{legs.directions_by} gives a direction to {counted(n_unknown, 'edge')}, but the "
            "graph is undirected and does not say from which end, so a one-way street is taken as "
            f"two-way; use a directed graph, or name the ends' attributes with {tell(*END_ROLES)}"
        )
    legs.ways[is_one_way & (order == 0)] = BOTH
    legs.ways[is_directed] &= THERE
    is_turned = depends_on_order & (order == BACK)
    legs.pairs[is_turned] = legs.pairs[is_turned, ::-1]
    return legs


def _warn_of_other_marks(legs: Legs, listing: Listing, marks: Marks) -> None:
    """Warn if the marks suggest that an edge of a directed graph is a street and not a direction.

    A few two-way streets without a way back are no such sign, since the user may have closed those.
    """
    for column, role in marks.roles.items():
        cells = listing.body.column(column)
        way_of = {cell: usual_way(mark_word(cell), role) or THERE for cell in set(cells)}
        ways = np.array([way_of[cell] for cell in cells])
        two_way = legs.part(np.flatnonzero(ways == BOTH))
        lack_ways_back = len(two_way.pairs) and (
            two_way.share_both_ways(by_mode=False) <= MOST_SHARE_OF_ROADS
        )
        if lack_ways_back or (ways == BACK).any():
            listing.body.warn(
                f"the graph is directed, so each edge is taken as one-way from its source, though "
                f"{listing.label(column)} marks other directions; obey the marks or the graph, "
                f"with {option('layout', 'edges', 'arcs')}"
            )
