"""The TSPLIB format (Reinelt, 1995), for TYPE TSP and ATSP.

`tsplib_costs.py` reads the costs. Further sections may fix edges, or allow only some. `n` is the
number of nodes.
"""

import re

import numpy as np

from pymoo_pad._base.arrays import Array
from pymoo_pad._costs.table import CostTable, check_size
from pymoo_pad._files.account import Account
from pymoo_pad._files.formats.tsplib_costs import dimension, first_node, read_costs
from pymoo_pad._files.formats.tsplib_syntax import COMMON_PARTS, Dialect, TsplibFile

#: Lines that show a text to be a TSPLIB file.
_TYPICAL_LINE = re.compile(
    r"^[ \t]*("
    r"DIMENSION[ \t:]+\d+[ \t]*$"
    r"|EDGE_WEIGHT_TYPE[ \t:]+\w+[ \t]*$"
    r"|NODE_COORD_SECTION"
    r"|NAME[ \t]*:.*\s+(TYPE|COMMENT)[ \t]*:"
    r")",
    re.IGNORECASE | re.MULTILINE,
)
#: The characters that are searched for such a line. Raising it allows longer opening remarks.
_SEARCHED_LENGTH = 20_000
_TOURS = Dialect(
    types=("TSP", "ATSP"),
    parts={
        **COMMON_PARTS,
        "EDGE_DATA_FORMAT": "the form of the allowed edges",
        "EDGE_DATA_SECTION": "the allowed edges",
        "FIXED_EDGES_SECTION": "the edges that every tour has",
    },
    needs={"CAPACITY": "a fleet"},
)


def is_tsplib(text: str) -> bool:
    return _TYPICAL_LINE.search(text, 0, _SEARCHED_LENGTH) is not None


def read_tsplib(text: str, account: Account, decimal: str | None) -> CostTable:
    """The costs in a TSPLIB text, with its map and its fixed edges."""
    file = TsplibFile(text, account, decimal, _TOURS)
    if file.after_eof:
        line, content = file.after_eof
        raise file.error(line, f"{content[:40]!r} stands after EOF")
    n = dimension(file)
    file.line_of("EDGE_WEIGHT_TYPE")  # This raises if the keyword is missing.
    table = read_costs(file, n, file.word("EDGE_WEIGHT_TYPE"))
    check_size(n, 2, file.source)
    if "FIXED_EDGES_SECTION" in file.sections:
        table.fixed_edges = _edges(file, "FIXED_EDGES_SECTION", n, is_adjacency=False)
    if "EDGE_DATA_SECTION" in file.sections:
        table.values = _restricted_matrix(file, table)
        table.metric = None
    for key, (line, value) in file.possible_rules.items():
        remedy = f"if it is a remark, begin line {line} with COMMENT"
        file.account.unused(f"{key}: {value}", "perhaps a rule", remedy=remedy)
    return table


def _first_node(file: TsplibFile, n: int) -> int:
    """The number from which the file's coordinates count the nodes, and so its edges too."""
    section = file.sections.get("NODE_COORD_SECTION") or file.sections.get("DISPLAY_DATA_SECTION")
    return first_node(file, section, n) if section else 1


def _edges(file: TsplibFile, name: str, n: int, *, is_adjacency: bool) -> list[tuple[int, int]]:
    """The edges in a section, which must end with -1.

    It holds pairs of nodes, or adjacency lists. Each of those is a node, its neighbours and -1.
    """
    section = file.sections[name]
    first = _first_node(file, n)
    edges = []
    origin = None  # The first node of the pair or the list that is being read.
    is_closed = False
    for line, value in file.values(section):
        if is_closed:
            raise file.error(line, f"{name} goes on after its closing -1")
        if origin is None and value == -1:
            is_closed = True
        elif origin is None:
            origin = file.node(line, value, n, first)
        elif is_adjacency and value == -1:
            origin = None
        else:
            edges.append((origin, file.node(line, value, n, first)))
            if not is_adjacency:
                origin = None
    if not is_closed:
        raise file.error(section.end, f"{name} must end with -1; is the file truncated?")
    return edges


def _restricted_matrix(file: TsplibFile, table: CostTable) -> Array:
    """The table's matrix with all edges forbidden but those of EDGE_DATA_SECTION and fixed ones."""
    line = file.line_of("EDGE_DATA_FORMAT")
    kind = file.word("EDGE_DATA_FORMAT")
    if kind not in ("EDGE_LIST", "ADJ_LIST"):
        raise file.error(line, f"EDGE_DATA_FORMAT must be EDGE_LIST or ADJ_LIST, got {kind!r}")
    n = len(table)
    is_symmetric = file.word("TYPE") != "ATSP"
    allowed = np.zeros((n, n), bool)
    listed = _edges(file, "EDGE_DATA_SECTION", n, is_adjacency=kind == "ADJ_LIST")
    for a, b in listed + table.fixed_edges:
        allowed[a, b] = True
        if is_symmetric:
            allowed[b, a] = True
    return np.where(allowed, table.matrix(), np.inf)
