"""From the matrices of a routing problem's objectives to one array of whole numbers."""

import os
import warnings
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from pymoo_pad._base.arrays import Array, first_cell, row_blocks
from pymoo_pad._base.errors import InputError, TooFewObjectivesError
from pymoo_pad._base.places import Places
from pymoo_pad._costs.arrays import table_from_matrix
from pymoo_pad._costs.scales import to_whole_numbers
from pymoo_pad._costs.table import CostTable, aligned_tables, check_size

#: A pair of places counts as this many elements in `row_blocks`, to allow for its objectives.
_ELEMENTS_PER_PAIR = 8


def tables_from(costs: Iterable[Any] | Mapping[str, Any], least: int) -> list[CostTable]:
    """Return one table for each matrix of a list or a dict. There must be `least`, 1 or 2."""
    if isinstance(costs, str | os.PathLike) or not isinstance(costs, Iterable):
        raise TypeError(
            f"costs must be a list of matrices, got {costs!r}; files are read by from_files"
        )
    if getattr(costs, "ndim", None) == 2 and least > 1:
        raise ValueError("costs must be a list of two or more matrices, got a single matrix")
    if isinstance(costs, Mapping):
        tables = []
        for key, data in costs.items():
            table = table_from_matrix(data, f"matrix {key!r}")
            tables.append(replace(table, label=str(key)))
    else:
        tables = [table_from_matrix(data, f"matrix {j}") for j, data in enumerate(costs)]
    if len(tables) < least:
        if least > 1:
            raise TooFewObjectivesError(f"at least two objectives are needed, got {len(tables)}")
        raise ValueError(f"at least one matrix is needed, got {len(tables)}")
    return tables


def checked_tables(
    costs: Iterable[Any] | Mapping[str, Any],
    names: Sequence[Any] | None = None,
    least: int = 2,
    least_places: int = 3,
) -> list[CostTable]:
    """Return at least `least` tables, one an objective, with the same places in the same order.

    `names` reorder or rename the places, as in `align`.
    """
    tables = aligned_tables(tables_from(costs, least), names)
    n_places = len(tables[0])
    source = tables[0].source
    if n_places < least_places:
        message = f"at least {least_places} cities are needed, but {source} has {n_places}"
        raise InputError(message, source)
    check_size(n_places, len(tables), source)
    return tables


def places_of(tables: Sequence[CostTable]) -> Places:
    """Return the places of tables that are already aligned, for looking them up by name."""
    first = tables[0]
    former_names = next((table.former_names for table in tables if table.former_names), ())
    return Places(
        len(first),
        labels=first.axis().labels if first.names else None,
        aliases=former_names,
        has_default_index=any(isinstance(table.index, range) for table in tables),
    )


def stack(
    tables: list[CostTable], maximised: Sequence[bool], n_terms: int = 0
) -> tuple[Array, Array]:
    """Return the costs as whole numbers of shape (from, to, objectives), and their scales.

    Maximised objectives are negated. A leg that is empty or infinite in one objective is inf in
    all, and so is the diagonal. `n_terms` is the most legs in a solution; 0 means one a place.
    """
    n = len(tables[0])
    costs = np.empty((n, n, len(tables)))
    scales = np.empty(len(tables))
    forbidden = np.zeros((n, n), bool)
    for j, table in enumerate(tables):
        matrix = table.matrix()
        np.fill_diagonal(matrix, np.inf)
        if (cell := first_cell(matrix == -np.inf)) is not None:
            raise InputError(f"{table.source} holds -inf at {list(cell)}", table.source)
        n_empty = int(np.isnan(matrix).sum())
        if n_empty:
            warnings.warn(_describe_gaps(table, n_empty), stacklevel=3)
        forbidden |= ~np.isfinite(matrix)
        if maximised[j]:
            np.negative(matrix, out=matrix, where=np.isfinite(matrix))
        integers = table.values is not None and table.values.dtype.kind in "iu"
        scales[j] = to_whole_numbers(matrix, n_terms or n, table.source, integers=integers)
        costs[:, :, j] = matrix
    costs[forbidden] = np.inf
    return costs, scales


def _describe_gaps(table: CostTable, n_empty: int) -> str:
    message = f"{table.source}: {n_empty} empty cells are forbidden edges"
    if not table.is_from_legs:
        return message
    return (
        f"{message}, since the list has no cost for those pairs; if a route may pass through "
        "other places, use --network (in Python, MultiModalTSP.from_network)"
    )


def is_directed(costs: Array) -> bool:
    """Does any leg differ from its way back, in costs of shape (from, to, objectives)?"""
    for rows in row_blocks(len(costs), _ELEMENTS_PER_PAIR * len(costs)):
        ways_back = costs[:, rows].transpose(1, 0, 2)
        if not np.array_equal(costs[rows], ways_back):
            return True
    return False
