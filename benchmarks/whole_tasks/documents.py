"""Writes and reads as much of OpenDocument as the tasks need."""

import zipfile
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from string import ascii_uppercase
from xml.etree.ElementTree import Element, fromstring

_SPACES = {
    **{n: f"urn:oasis:names:tc:opendocument:xmlns:{n}:1.0" for n in ("office", "text", "table")},
    "style": "urn:oasis:names:tc:opendocument:xmlns:style:1.0",
    "fo": "urn:oasis:names:tc:opendocument:xmlns:xsl-fo-compatible:1.0",
    "of": "urn:oasis:names:tc:opendocument:xmlns:of:1.2",
}
_CONTENT = """<?xml version="1.0"?><office:document-content office:version="1.2" {spaces}>
<office:automatic-styles><style:style style:name="bold" style:family="{family}">
<style:text-properties fo:font-weight="bold"/></style:style>
<style:style style:name="italic" style:family="{family}">
<style:text-properties fo:font-style="italic"/></style:style></office:automatic-styles>
<office:body><office:{kind}>{body}</office:{kind}></office:body></office:document-content>"""
_MANIFEST = """<?xml version="1.0"?><m:manifest m:version="1.2"
xmlns:m="urn:oasis:names:tc:opendocument:xmlns:manifest:1.0">
<m:file-entry m:full-path="/" m:media-type="{media_type}"/>
<m:file-entry m:full-path="content.xml" m:media-type="text/xml"/></m:manifest>"""
_MOST_REPEATS = 20  # Empty rows and columns are repeated to the end of the sheet.


@dataclass(frozen=True)
class Paragraph:
    text: str
    bold: str  # The part of the text that is bold.
    italic: str
    heading_level: int
    is_in_list: bool


@dataclass(frozen=True)
class Cell:
    text: str
    is_number: bool
    formula: str
    is_bold: bool


def write_text(path: Path, *paragraphs: str) -> None:
    """A paragraph is XML, which is put in a `text:p` unless it begins with a tag."""
    body = "".join(p if p.startswith("<") else f"<text:p>{p}</text:p>" for p in paragraphs)
    _write(path, "text", "text", body)


def write_sheet(path: Path, *rows: Sequence[str | int]) -> None:
    """A cell is a number, a text, or XML that begins with its own tag."""

    def cell(value: str | int) -> str:
        if str(value).startswith("<"):
            return str(value)
        number = f'office:value-type="float" office:value="{value}"' * isinstance(value, int)
        return f"<table:table-cell {number}><text:p>{value}</text:p></table:table-cell>"

    body = "".join(f"<table:table-row>{''.join(map(cell, r))}</table:table-row>" for r in rows)
    table = f'<table:table table:name="Sheet1">{body}</table:table>'
    _write(path, "spreadsheet", "table-cell", table)


def read_text(path: Path) -> list[Paragraph]:
    """The paragraphs that have any text."""
    root, paragraphs = _content(path), []
    styles = _styles(root)
    listed = {inner for each in root.iterfind(".//{*}list") for inner in each.iter()}
    for element in root.iter():
        if element.tag in (_name("text:p"), _name("text:h")):
            runs = list(_runs(element, styles, {}))
            text = "".join(run for run, _ in runs)
            bold, italic = (
                "".join(run for run, style in runs if style.get(_name(key)) == value).strip()
                for key, value in (("fo:font-weight", "bold"), ("fo:font-style", "italic"))
            )
            level = int(element.get(_name("text:outline-level"), 0))
            paragraphs.append(Paragraph(text, bold, italic, level, element in listed))
    return [paragraph for paragraph in paragraphs if paragraph.text.strip()]


def read_sheet(path: Path) -> dict[str, Cell]:
    """The cells that have any text, by names such as "B2"."""
    root, cells = _content(path), {}
    styles = _styles(root)
    for number, row in enumerate(_repeated(root.iterfind(".//{*}table-row"), "rows"), 1):
        for letter, cell in zip(ascii_uppercase, _repeated(iter(row), "columns"), strict=False):
            if text := "\n".join("".join(p.itertext()) for p in cell.iterfind("{*}p")):
                style = styles.get(cell.get(_name("table:style-name"), ""), {})
                cells[f"{letter}{number}"] = Cell(
                    text,
                    is_number=cell.get(_name("office:value-type")) == "float",
                    formula=cell.get(_name("table:formula"), ""),
                    is_bold=style.get(_name("fo:font-weight")) == "bold",
                )
    return cells


def _write(path: Path, kind: str, family: str, body: str) -> None:
    spaces = " ".join(f'xmlns:{prefix}="{space}"' for prefix, space in _SPACES.items())
    media_type = f"application/vnd.oasis.opendocument.{kind}"
    content = _CONTENT.format(spaces=spaces, family=family, kind=kind, body=body)
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("mimetype", media_type)
        archive.writestr("content.xml", content)
        archive.writestr("META-INF/manifest.xml", _MANIFEST.format(media_type=media_type))


def _content(path: Path) -> Element:
    with zipfile.ZipFile(path) as archive:
        return fromstring(archive.read("content.xml"))


def _name(prefixed: str) -> str:
    prefix, name = prefixed.split(":")
    return f"{{{_SPACES[prefix]}}}{name}"


def _styles(root: Element) -> dict[str, dict[str, str]]:
    return {
        style.attrib[_name("style:name")]: properties.attrib
        for style in root.iter(_name("style:style"))
        for properties in style.iterfind("{*}text-properties")
    }


def _runs(
    element: Element, styles: dict[str, dict[str, str]], outer: dict[str, str]
) -> Iterator[tuple[str, dict[str, str]]]:
    style = outer | styles.get(element.get(_name("text:style-name"), ""), {})
    blanks = {_name("text:s"): " ", _name("text:tab"): "\t", _name("text:line-break"): "\n"}
    yield blanks.get(element.tag, element.text or ""), style
    for child in element:
        yield from _runs(child, styles, style)
        yield child.tail or "", style


def _repeated(elements: Iterator[Element], what: str) -> Iterator[Element]:
    for element in elements:
        count = int(element.get(_name(f"table:number-{what}-repeated"), 1))
        yield from [element] * min(count, _MOST_REPEATS)
