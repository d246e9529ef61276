"""Graphviz's DOT language, as far as it says which nodes and edges there are."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import pairwise, product
from typing import NamedTuple

from scenarios.errors import InputError
from scenarios.limits import MAX_LINKS, MAX_NESTING

Attributes = dict[str, str]
MOST_ATTRIBUTES = 100

_TOKEN = re.compile(
    r"""(?P<gap>\s+|//[^\n]*|\#[^\n]*|/\*.*?\*/)
    |"(?P<quoted>[^"\\]*+(?:\\.[^"\\]*+)*+)"
    |(?P<sign>--|->|[][{};,=:+])
    |(?P<word>-?(?:[\w.]|[^\0-\x7f\s])++(?:(?<=\d[eE])[-+]\d+)?)""",
    re.VERBOSE | re.DOTALL,
)
_ANGLE = re.compile("[<>]")
_KEYWORDS = ("strict", "graph", "digraph", "subgraph", "node", "edge")
_NAME, _END = "a name", "the end of the file"


class _Token(NamedTuple):
    kind: str  # the sign or keyword itself, or else _NAME or _END
    text: str
    line: int


@dataclass
class DotGraph:
    nodes: dict[str, tuple[Attributes, int]] = field(default_factory=dict)  # with their lines
    edges: list[tuple[str, str, Attributes, int]] = field(default_factory=list)
    has_sequel: bool = False  # whether another graph follows in the file


def parse_dot(text: str, source: str) -> DotGraph:
    return _Parser(text, source).file()


def _tokens(text: str, source: str) -> Iterator[_Token]:
    at, line = 0, 1
    while at < len(text):
        if match := _TOKEN.match(text, at):
            end, group = match.end(), match.lastgroup
            if group == "quoted":
                yield _Token(_NAME, match[group].replace("\\\n", "").replace('\\"', '"'), line)
            elif group != "gap":
                is_syntax = group == "sign" or match[0].lower() in _KEYWORDS
                yield _Token(match[0].lower() if is_syntax else _NAME, match[0], line)
        elif text[at] == "<" and (end := _end_of_html(text, at)):
            yield _Token(_NAME, text[at + 1 : end - 1], line)
        else:
            found = text[at : at + 20].partition("\n")[0]
            raise InputError(f"{source}: line {line}: is cut off or not DOT at {found!r}. Mend it.")
        line += text.count("\n", at, end)
        at = end
    while True:
        yield _Token(_END, _END, line)


def _end_of_html(text: str, start: int) -> int:
    depth = 0
    for angle in _ANGLE.finditer(text, start):
        depth += 1 if angle[0] == "<" else -1
        if not depth:
            return angle.end()
    return 0


class _Parser:
    def __init__(self, text: str, source: str) -> None:
        self.source = source
        self.tokens = _tokens(text, source)
        self.next = next(self.tokens)
        self.graph = DotGraph()
        self.subgraphs: dict[str, dict[str, None]] = {}

    def file(self) -> DotGraph:
        self.skip("strict")
        self.take("graph", "digraph")
        self.skip(_NAME)
        self.block({"node": {}, "edge": {}, "graph": {}}, 1)
        self.skip(";")
        self.graph.has_sequel = self.take(_END, "strict", "graph", "digraph") != _END
        return self.graph

    def block(self, inherited: dict[str, Attributes], depth: int) -> dict[str, None]:
        """The statements between braces. Gives the nodes that they mention."""
        if depth > MAX_NESTING:
            raise self.fault(f"is nested more than {MAX_NESTING} levels deep. Flatten it")
        defaults, members = dict(inherited), dict[str, None]()
        self.take("{")
        while not self.skip("}"):
            if self.next.kind in defaults:
                kind = self.take(*defaults).lower()
                defaults[kind] = self.merged(defaults[kind], self.attributes())
            elif not self.skip(";"):
                members |= self.statement(defaults, depth)
        return members

    def statement(self, defaults: dict[str, Attributes], depth: int) -> dict[str, None]:
        line, is_subgraph = self.next.line, self.next.kind != _NAME
        groups = [self.group(defaults, depth)]
        while self.skip("--") or self.skip("->"):
            groups.append(self.group(defaults, depth))
        attributes = self.attributes()
        if len(groups) == 1 and attributes and not is_subgraph:
            for name in groups[0]:
                known, first_line = self.graph.nodes[name]
                self.graph.nodes[name] = self.merged(known, attributes), first_line
        attributes = defaults["edge"] | attributes
        for tails, heads in pairwise(groups):
            if len(self.graph.edges) + len(tails) * len(heads) > MAX_LINKS:
                raise self.fault(f"makes more than {MAX_LINKS:,} links, the limit. Split the graph")
            self.graph.edges += [(*ends, attributes, line) for ends in product(tails, heads)]
        return {name: None for group in groups for name in group}

    def group(self, defaults: dict[str, Attributes], depth: int) -> dict[str, None]:
        """One end of an edge: a node, several with commas between, or a subgraph."""
        if self.skip("subgraph") or self.next.kind == "{":
            members = self.subgraphs.setdefault(self.name(), {}) if self.next.kind == _NAME else {}
            if self.next.kind == "{":
                members |= self.block(defaults, depth + 1)
            return members
        names: dict[str, None] = {}
        while not names or self.skip(","):
            line, name = self.next.line, self.name()
            if self.skip("="):  # an attribute of the graph
                self.name()
                break
            while self.skip(":"):  # a port
                self.name()
            self.graph.nodes.setdefault(name, (defaults["node"], line))
            names[name] = None
        return names

    def attributes(self) -> Attributes:
        found = {}
        while self.skip("["):
            while not self.skip("]"):
                key = self.name()
                found[key] = self.name() if self.skip("=") else "true"
                if not self.skip(","):
                    self.skip(";")
        return found

    def merged(self, earlier: Attributes, later: Attributes) -> Attributes:
        if len(both := earlier | later) > MOST_ATTRIBUTES:
            raise self.fault(f"sets over {MOST_ATTRIBUTES} attributes. Remove some")
        return both

    def name(self) -> str:
        pieces = [self.take(_NAME)]
        while self.skip("+"):
            pieces.append(self.take(_NAME))
        return "".join(pieces).strip()

    def take(self, *kinds: str) -> str:
        token = self.next
        if token.kind not in kinds:
            raise self.fault(f"expected {kinds[0]}, but found {token.text[:40]}. Mend it")
        self.next = next(self.tokens)
        return token.text

    def skip(self, kind: str) -> bool:
        if found := self.next.kind == kind:
            self.next = next(self.tokens)
        return found

    def fault(self, problem: str) -> InputError:
        return InputError(f"{self.source}: line {self.next.line}: {problem}.")
