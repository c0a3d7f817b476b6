"""GraphML, as networkx, igraph, Gephi, Cytoscape and yEd write it.

Expat fetches nothing unless it is given a handler to do so, and declared entities are refused.
"""

import re
from dataclasses import dataclass
from typing import NoReturn
from xml.parsers import expat

from specbip.errors import InputError
from specbip.graph import Graph
from specbip.io.formats.elements import STRUCTURE, Elements, to_graph
from specbip.io.text import limits
from specbip.io.text.decoding import Text, decode, shown
from specbip.io.text.request import Request, chosen_network, is_encoding, option
from specbip.io.text.unpack import File

_DECLARED_ENCODING = re.compile(rb"""(?i)\s*<\?xml[^>]*encoding=["'](?!utf|us-ascii)([\w-]+)""")
# Ids such as 17, n17 or n0::n3, which a program made up. Any others are the user's own names.
_GENERATED_ID = re.compile(r"n?\d+(::n\d+)*")


def read(file: File, request: Request) -> Graph:
    text = decode(file, request.encoding or _declared_encoding(file), any_line_length=True)
    document = _Document(text)
    document.parse()
    if not document.graphs:
        raise InputError(
            f"{text.label}: has no <graph>; if it is not GraphML, give {option('format')}"
        )
    graph = document.graphs[chosen_network(len(document.graphs), request, text.label, text.remarks)]
    for key in document.keys.values():
        for elements in graph.values():
            if key.default and key.domain in (elements.kind, "all") and key.name not in STRUCTURE:
                elements.fill(key.name, key.default)
    generated = all(map(_GENERATED_ID.fullmatch, graph["node"].attributes["id"].values()))
    labels = ("name", "label", "sharedname") if generated else ()
    return to_graph(graph["node"], graph["edge"], labels, request)


def _declared_encoding(file: File) -> str | None:
    declared = _DECLARED_ENCODING.match(file.content)
    return declared[1].decode() if declared and is_encoding(declared[1].decode()) else None


@dataclass
class _Key:
    name: str
    domain: str
    default: str = ""


@dataclass(slots=True)
class _Open:
    """An element whose end is still to come."""

    tag: str
    key: _Key | None = None  # what it declares, or holds a value of
    owner: tuple[Elements, int] | None = None  # the node or edge that it is, or describes
    directed: bool = False
    opaque: bool = False  # inside <data>, where any markup may stand


class _Document:
    def __init__(self, text: Text) -> None:
        self.text = text
        self.keys: dict[str, _Key] = {}
        self.graphs: list[dict[str, Elements]] = []
        self._open = [_Open("")]
        self._characters: list[str] = []
        self._skipped = len(text.content) - len(text.content.lstrip())
        self._parser = expat.ParserCreate("utf-8")

    def parse(self) -> None:
        parser = self._parser
        parser.StartElementHandler, parser.EndElementHandler = self._start, self._end
        parser.CharacterDataHandler = self._characters.append
        parser.EntityDeclHandler = parser.SkippedEntityHandler = self._refuse_entity
        try:
            parser.Parse(self.text.content[self._skipped :], True)
        except expat.ExpatError as error:
            raise self.text.error(
                self._skipped + max(parser.ErrorByteIndex, 0),
                f"is not valid XML ({expat.ErrorString(error.code)}); mend it, "
                "or get the whole file if it is truncated",
            ) from error

    @property
    def _offset(self) -> int:
        return self._skipped + self._parser.CurrentByteIndex

    def _refuse(self, message: str) -> NoReturn:
        raise self.text.error(self._offset, message)

    def _refuse_entity(self, name: str, *_: object) -> None:
        self._refuse(f"the entity {shown(name)} is never expanded; write out its text instead")

    def _start(self, name: str, attributes: dict[str, str]) -> None:
        if len(self._open) > limits.MAX_DEPTH:
            self._refuse(f"elements nest past the limit of {limits.MAX_DEPTH} levels; flatten them")
        parent, tag = self._open[-1], name.rpartition(":")[2]
        self._keep_characters(parent)
        opened = _Open(tag, directed=parent.directed, opaque=parent.opaque or tag == "data")
        self._open.append(opened)
        if parent.opaque:
            opened.owner = parent.owner
            if tag == "NodeLabel":  # yEd keeps labels in its drawing
                opened.key = _Key("label", "node")
        elif tag == "data":
            opened.key, opened.owner = self._key(attributes.get("key", "")), parent.owner
        elif tag in ("node", "edge"):
            if parent.tag != "graph":
                self._refuse(f"this <{tag}> is not directly inside a <graph>; move it there")
            opened.owner = self._add(self.graphs[-1][tag], attributes, opened.directed)
        elif tag == "graph":
            opened.directed = attributes.get("edgedefault") == "directed"
            self._start_graph(nested=parent.owner is not None)
        elif tag == "key":
            opened.key = self._key(attributes.get("id", ""))
            opened.key.name = attributes.get("attr.name", opened.key.name)
            opened.key.domain = attributes.get("for", "all")
        elif tag == "default":
            opened.key = parent.key
        elif tag in ("hyperedge", "locator"):
            self._refuse(f"a <{tag}> cannot be read; write out the plain edges that it stands for")

    def _key(self, identifier: str) -> _Key:
        """A key that was never declared goes by its id."""
        if identifier not in self.keys:
            self.keys[identifier] = _Key(identifier, "all")
        return self.keys[identifier]

    def _start_graph(self, *, nested: bool) -> None:
        if nested:
            self.text.remarks.append("joined nested graphs into one, with their groups as nodes")
        else:
            self.graphs.append({kind: Elements(self.text, kind) for kind in ("node", "edge")})

    def _add(
        self, elements: Elements, attributes: dict[str, str], directed: bool
    ) -> tuple[Elements, int]:
        position = len(elements)
        elements.offsets.append(self._offset)
        if directed:
            attributes.setdefault("directed", "true")
        for name, value in attributes.items():
            elements.attributes[name][position] = value
        return elements, position

    def _end(self, _: str) -> None:
        self._keep_characters(self._open.pop())

    def _keep_characters(self, holder: _Open) -> None:
        if holder.key and (value := "".join(self._characters).strip()):
            if holder.owner and holder.key.name not in STRUCTURE:
                elements, position = holder.owner
                elements.attributes[holder.key.name][position] = value
            elif holder.tag == "default":
                holder.key.default = value
        self._characters.clear()
