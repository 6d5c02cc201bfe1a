"""GraphML, as OSMnx and networkx save it: the nodes and the edges, with their data as text.

It is parsed with expat, which streams, knows the lines, and lets entities be refused unexpanded.
"""

import re
from typing import Any, NamedTuple
from xml.parsers import expat

from pymoo_pad._base.errors import InputError
from pymoo_pad._files.formats.source import Source, damage_as_error
from pymoo_pad._files.hints import Hints

#: The graph is held in memory all at once, so its limit is lower than that of CSV.
_MOST_BYTES = 2**31
#: The start of XML up to the name of its root, which a document type declaration gives too.
_ROOT = re.compile(
    r"\s*+(?P<prolog>(?:<\?.*?\?>\s*|<!--.*?-->\s*)*+)"
    r"<(?P<doctype>!DOCTYPE\s+)?(?:[\w.-]++:)?(?P<name>[A-Za-z_][\w.-]*+)"
    r"(?P<attribute>\s+[\w:.-]+\s*=)?",
    re.DOTALL,
)


class Edge(NamedTuple):
    source: Any
    target: Any
    #: Its attributes by name.
    data: dict[Any, Any]
    is_directed: bool
    #: Its line in the file, or 0 if it comes from none.
    line: int = 0


class Graph(NamedTuple):
    """A graph from a file or from networkx."""

    #: The file or the argument, for messages.
    source: str
    #: Each node's attributes.
    nodes: dict[Any, dict[Any, Any]]
    edges: list[Edge]
    #: The system of the nodes' coordinates, or "".
    crs: str


def root_element(head: str) -> str | None:
    """The name of the root of a text that begins as XML does, or else None."""
    found = _ROOT.match(head)
    if not found:
        return None
    # A table may begin with a heading in angle brackets.
    is_xml = any(found.group("prolog", "doctype", "attribute")) or "</" in head
    return found["name"] if is_xml or found["name"] == "graphml" else None


def parse_graphml(source: Source, hints: Hints) -> Graph:
    """The only graph in a file. The option encoding outranks the one that it declares."""
    source.check_size(_MOST_BYTES)
    builder = _Builder(source.name)
    with damage_as_error(source.name, "GraphML file"):
        for piece in source.lines() if hints.encoding else source.blocks():
            builder.parser.Parse(piece)
        builder.parser.Parse(b"", True)
    for edge in builder.edges:
        for node in (edge.source, edge.target):
            if node not in builder.nodes:
                cause = f"an edge ends at {node!r}, but there is no such node"
                raise InputError.at(source.name, cause, edge.line)
    return Graph(source.name, builder.nodes, builder.edges, builder.graph_data.get("crs", ""))


class _Builder:
    """Collects a graph from the events of its parser."""

    def __init__(self, source: str) -> None:
        self.nodes: dict[str, dict[str, str]] = {}
        self.edges: list[Edge] = []
        self.graph_data: dict[str, str] = {}
        self._source = source
        #: The name of each key by its ID, but for those that hold a drawing program's shapes.
        self._names: dict[str, str] = {}
        self._defaults: dict[str, dict[str, str]] = {"node": {}, "edge": {}}
        #: The attributes of the latest <key> or <data>.
        self._key: dict[str, str] = {}
        #: The data of the innermost open node, edge or graph.
        self._data = self.graph_data
        self._text: list[str] = []
        #: Whether edges are directed by default. It is None until the graph begins.
        self._are_directed: bool | None = None
        self.parser = expat.ParserCreate()
        self.parser.buffer_text = True
        self.parser.StartElementHandler = self._start
        self.parser.EndElementHandler = self._end
        self.parser.CharacterDataHandler = self._text.append
        self.parser.EntityDeclHandler = self._refuse_entity

    def _error(self, cause: str) -> InputError:
        return InputError.at(self._source, cause, self.parser.CurrentLineNumber)

    def _refuse_entity(self, *_: Any) -> None:
        raise self._error("a GraphML file must not define entities")

    def _required(self, element: str, attributes: dict[str, str], name: str) -> str:
        if name not in attributes:
            raise self._error(f"<{element}> lacks its {name}")
        return attributes[name]

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        element = tag.rpartition(":")[2]
        self._text.clear()
        if element == "data":
            self._key = attributes
        elif element == "edge":
            self._start_edge(attributes)
        elif element == "node":
            self._data = dict(self._defaults["node"])
            self.nodes[self._required(element, attributes, "id")] = self._data
        elif element == "key":
            self._key = attributes
            key = self._required(element, attributes, "id")
            self._names[key] = (
                "" if "yfiles.type" in attributes else attributes.get("attr.name", key)
            )
        elif element == "graph":
            if self._are_directed is not None:
                raise self._error("there is a second graph, beside the first or inside it")
            self._are_directed = self._required(element, attributes, "edgedefault") == "directed"
        elif element == "hyperedge":
            raise self._error("a <hyperedge> is no road")

    def _start_edge(self, attributes: dict[str, str]) -> None:
        source = self._required("edge", attributes, "source")
        target = self._required("edge", attributes, "target")
        is_directed = bool(self._are_directed)
        if "directed" in attributes:
            is_directed = attributes["directed"].lower() in ("true", "1")
        self._data = dict(self._defaults["edge"])
        line = self.parser.CurrentLineNumber
        self.edges.append(Edge(source, target, self._data, is_directed, line))

    def _end(self, tag: str) -> None:
        element = tag.rpartition(":")[2]
        if element == "data":
            key = self._required(element, self._key, "key")
            if name := self._names.get(key, key):
                self._data[name] = "".join(self._text)
        elif element in ("node", "edge"):
            self._data = self.graph_data
        elif element == "default":
            name = self._names[self._key["id"]]
            for kind, defaults in self._defaults.items():
                if name and self._key.get("for", "all") in (kind, "all"):
                    defaults[name] = "".join(self._text)
