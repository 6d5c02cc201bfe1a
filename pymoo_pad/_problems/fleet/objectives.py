"""Which objectives a fleet has: from their names to their kinds, scales and units."""

import re
from typing import Any

import numpy as np

from pymoo_pad._base.arrays import Array
from pymoo_pad._base.errors import TooFewObjectivesError
from pymoo_pad._base.names import find_name, name_key
from pymoo_pad._base.solutions import distinct_names
from pymoo_pad._costs.table import CostTable
from pymoo_pad._files.hints import as_names
from pymoo_pad._problems.fleet.plans import LATENESS, LONGEST, MISSED, VEHICLES

#: The kinds of the objectives that are no matrix's total, by name.
BUILT_IN = {
    "longest": LONGEST,
    "vehicles": VEHICLES,
    "lateness": LATENESS,
    "missed_prizes": MISSED,
}


def chosen_objectives(given: Any, tables: list[CostTable]) -> tuple[list[str], list[int]]:
    """The names and the kinds of the objectives that the argument `objectives` asks for."""
    matrix_names = distinct_names([table.label for table in tables])
    wanted = list(as_names(given))
    if not wanted:
        wanted = [*matrix_names, "longest"] if len(tables) == 1 else list(matrix_names)

    known_names = [*matrix_names, *BUILT_IN]
    known_kinds = [*range(len(tables)), *BUILT_IN.values()]
    chosen = [_find_objective(name, known_names) for name in wanted]
    if len(chosen) < 2 or len(set(chosen)) < len(chosen):
        kind = TooFewObjectivesError if len(chosen) < 2 else ValueError
        raise kind(f"two or more different objectives are needed, got {wanted}")

    ambiguous = set(map(name_key, wanted)) & set(map(name_key, matrix_names)) & set(BUILT_IN)
    if ambiguous:
        name = min(ambiguous)
        raise ValueError(f"a matrix must not be called {name!r}, which is an objective of its own")
    return [known_names[i] for i in chosen], [known_kinds[i] for i in chosen]


def _find_objective(name: str, known_names: list[str]) -> int:
    """The position of a name among the known ones, of which the first is the first matrix's.

    "_" and "-" may stand for a space. Unless a matrix is called so, "total" means the first one.
    """
    by_spelling = {"total": known_names[0]}
    for known in reversed(known_names):  # Of two that are spelled alike, the earlier one wins.
        by_spelling[name_key(known).replace("_", " ")] = known
    spelling = re.sub("[_-]", " ", name_key(name))
    return find_name(by_spelling.get(spelling, name), known_names, "objective")


def objective_scales(
    kinds: list[int], matrix_scales: Array, *, time_scale: float, prize_scale: float
) -> Array:
    """The scale of each objective, which is that of the quantity that it adds up."""
    by_kind = {
        **dict(enumerate(matrix_scales)),
        LONGEST: matrix_scales[0],
        VEHICLES: 1.0,
        LATENESS: time_scale,
        MISSED: prize_scale,
    }
    return np.array([by_kind[kind] for kind in kinds])


def objective_units(
    kinds: list[int], tables: list[CostTable], travel_times: CostTable | None
) -> list[str]:
    """The unit of each objective, or "" if it has none."""
    by_kind = {j: table.unit for j, table in enumerate(tables)}
    by_kind[LONGEST] = tables[0].unit
    if travel_times is not None:
        by_kind[LATENESS] = travel_times.unit
    return [by_kind.get(kind, "") for kind in kinds]
