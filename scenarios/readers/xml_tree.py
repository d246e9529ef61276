"""XML as a plain tree with line numbers. No entity is expanded and nothing is fetched."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from xml.parsers import expat

from scenarios.errors import InputError
from scenarios.limits import MAX_NESTING
from scenarios.text.decoding import decode

_DECLARATION = re.compile(r"^(\s*)<\?xml[^>]*\?>")
_DECLARED_ENCODING = re.compile(rb"\s*<\?xml[^>]*encoding=[\"']([\w-]+)")


@dataclass(slots=True)
class Element:
    tag: str  # without its namespace prefix
    attributes: dict[str, str]
    line: int
    text: str = ""
    children: list["Element"] = field(default_factory=list)

    def all(self, tag: str) -> list["Element"]:
        return [child for child in self.children if child.tag == tag]

    def below(self, tag: str) -> Iterator["Element"]:
        """Elements of this tag at any depth."""
        for child in self.children:
            if child.tag == tag:
                yield child
            if child.children:
                yield from child.below(tag)

    def text_of(self, tag: str) -> str:
        return next((child.text for child in self.children if child.tag == tag), "")


def parse_xml(data: bytes, source: str, encoding: str | None) -> Element:
    text = _DECLARATION.sub(r"\1", decode(data, source, encoding or _legacy_encoding(data))[0])
    # Without namespace processing, since exports often use prefixes that they never declare.
    parser = expat.ParserCreate()
    parser.buffer_text = True
    open_elements = [Element("", {}, 0)]
    open_texts: list[list[str]] = [[]]

    def refuse(problem: str) -> None:
        raise InputError(f"{source}: line {parser.CurrentLineNumber}: {problem}.")

    def start(tag: str, attributes: dict[str, str]) -> None:
        if len(open_elements) > MAX_NESTING:
            refuse(f"is nested more than {MAX_NESTING} levels deep. Flatten it")
        element = Element(tag.rpartition(":")[2], attributes, parser.CurrentLineNumber)
        open_elements[-1].children.append(element)
        open_elements.append(element)
        open_texts.append([])

    def end(_tag: str) -> None:
        open_elements.pop().text = "".join(open_texts.pop()).strip()

    parser.StartElementHandler, parser.EndElementHandler = start, end
    parser.CharacterDataHandler = lambda piece: open_texts[-1].append(piece)
    parser.EntityDeclHandler = lambda *_: refuse(
        "XML entities are not expanded. Remove the DOCTYPE"
    )
    try:
        parser.Parse(text, True)
    except expat.ExpatError as error:
        raise InputError(
            f"{source}: line {error.lineno}: is cut off or not valid XML "
            f"({expat.ErrorString(error.code)}). Correct it, or export the file again."
        ) from None
    return open_elements[0].children[0]


def _legacy_encoding(data: bytes) -> str | None:
    """The declared encoding, unless an editor has since saved the file in another."""
    declared = _DECLARED_ENCODING.match(data)
    if not declared or _decodes(data, "utf-8") or declared[1].lower().startswith(b"utf"):
        return None
    return declared[1].decode() if _decodes(data, declared[1].decode()) else None


def _decodes(data: bytes, encoding: str) -> bool:
    try:
        data.decode(encoding)
    except (LookupError, ValueError):
        return False
    return True
