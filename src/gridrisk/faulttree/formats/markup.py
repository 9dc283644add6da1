"""Reads XML into light elements that know their line. Entities and outside references are refused."""

import re
from dataclasses import dataclass
from xml.parsers import expat

from gridrisk.problems import InputError, Problem
from gridrisk.reading.text import decode_text

_MAX_DEPTH = 100
_MAX_TAGS = 1_000_000
_ANNOTATIONS = ("label", "attributes")


@dataclass(slots=True)
class Element:
    """An XML element without its text, labels and attribute lists."""

    tag: str
    attributes: dict[str, str]
    file: str
    row: int
    children: list["Element"]


def read_xml(data: bytes, file: str) -> Element:
    """The root element. expat is used directly, since it alone tells the line of each element."""
    if data.count(b"<") > 2 * _MAX_TAGS:
        raise InputError(Problem("too-large", f"has more than {_MAX_TAGS:,} XML elements", file))
    parser = expat.ParserCreate()
    open_elements = [Element("", {}, file, 0, [])]

    def refuse(text: str) -> None:
        raise InputError(Problem("bad-xml", text, file, parser.CurrentLineNumber))

    def start(tag: str, attributes: dict[str, str]) -> None:
        element = Element(tag, attributes, file, parser.CurrentLineNumber, [])
        if tag not in _ANNOTATIONS:
            open_elements[-1].children.append(element)
        open_elements.append(element)
        if len(open_elements) > _MAX_DEPTH:
            refuse(f"elements are nested more than {_MAX_DEPTH} deep")

    parser.StartElementHandler = start
    parser.EndElementHandler = lambda _: open_elements.pop()
    parser.EntityDeclHandler = lambda *_: refuse("XML entities are not allowed")
    parser.AttlistDeclHandler = lambda *_: refuse("XML attribute declarations are not allowed")
    text = _decode(data, file)
    if "<!DOCTYPE" in text and (
        entity := re.search(r"<!ENTITY|&(?!(?:amp|lt|gt|quot|apos);)[\w.:-]+;", text)
    ):
        # With a document type, expat would drop an undeclared entity from an attribute in silence.
        row = text.count("\n", 0, entity.start()) + 1
        raise InputError(Problem("bad-xml", "XML entities are not allowed", file, row))
    try:
        parser.Parse(text, True)
    except expat.ExpatError as error:
        raise InputError(
            Problem("bad-xml", f"not valid XML: {expat.ErrorString(error.code)}", file, error.lineno)
        ) from None
    return open_elements[0].children[0] if open_elements[0].children else open_elements[0]


def _decode(data: bytes, file: str) -> str:
    """By the declared single-byte encoding, unless the file has since been saved as UTF-8."""
    declared = re.match(
        rb"""<\?xml[^>]{0,80}encoding=["']((?i:iso-8859-\d\d?|windows-125\d|koi8-[ru]))["']""", data
    )
    if declared and "\ufffd" in data.decode(errors="replace"):
        try:
            return decode_text(data, file, declared[1].decode())
        except LookupError:
            pass
    text = decode_text(data, file)
    # Blank lines before the declaration are not XML, but are harmless.
    return re.sub(r"\A(\s+)(<\?xml[^>]*>)", r"\2\1", text) if text[:1].isspace() else text
