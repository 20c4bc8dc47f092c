"""Reads a document of LibreOffice Writer, in which each paragraph is an object.

Only the paragraphs on the screen are the document's children. The others are reached by each
paragraph's relations to the one before and the one after.
"""

import re
import time
from typing import NamedTuple

from assistant.desktop.linux.atspi.pieces import BULLET_MARK, LIST_MARK, Joined
from assistant.desktop.linux.atspi.tree import ATSPI, Node, Tree
from assistant.text.buffer import CELL_BREAK, Span

_FLOWS_TO, _FLOWS_FROM = 10, 11  # AT-SPI's types of relation
_FIRST_BATCH, _LARGEST_BATCH = 2, 100
_MAX_PARAGRAPHS, _MAX_SECONDS = 5000, 4.0  # on each side of the cursor
_SHORTEST_PAGE_END = 80  # Writer leaves at least two lines of a paragraph on a page.
_CLOSED = re.compile(r"""[.?!:\u2026]["'\u2019\u201d)\]]* +$""")


class _Paragraph(NamedTuple):
    node: Node
    text: str
    parent: Node | None
    is_selected: bool


def read(tree: Tree, focused: Node, reach: float) -> tuple[Joined, Span, bool] | None:
    """The text, its selection, and whether that is all of the document."""
    if (caret := tree.property(focused, "Text", "CaretOffset")) < 0:
        return None
    before, is_first = _walk(tree, focused, _FLOWS_FROM, reach)
    after, is_last = _walk(tree, focused, _FLOWS_TO, reach)
    paragraphs, joined = [*before[::-1], *_describe(tree, [focused]), *after], Joined()
    for previous, paragraph in zip([None, *paragraphs], paragraphs, strict=False):
        joined.add_mark(_break_between(previous, paragraph) if previous else "")
        mark = _list_mark(tree, paragraph)
        joined.add(paragraph.node, len(mark), paragraph.text[len(mark) :], counts_utf16=True)
        if re.match(BULLET_MARK, mark):
            joined.bulleted.add(paragraph.node)
    selected = {each.node for each in paragraphs if each.is_selected}

    def selection_in(node: Node) -> Span | None:
        if node not in selected:
            return None
        start, end = sorted(tree.bus.call_all(*node, f"{ATSPI}.Text.GetSelection", "i", 0))
        return start, end

    cursor = joined.pieces[len(before)].place_of(caret)
    return joined, joined.selection(selection_in, cursor), is_first and is_last


def _walk(tree: Tree, node: Node, relation: int, reach: float) -> tuple[list[_Paragraph], bool]:
    """The paragraphs on one side, the nearest first, and whether they are all that there are."""
    found: list[_Paragraph] = []
    deadline, batch, passed = time.monotonic() + _MAX_SECONDS, _FIRST_BATCH, 0
    while passed < reach and len(found) < _MAX_PARAGRAPHS and time.monotonic() < deadline:
        nodes: list[Node] = []
        while len(nodes) < batch:
            if not (targets := dict(tree.call(node, "Accessible.GetRelationSet")).get(relation)):
                return found + _describe(tree, nodes), True
            nodes.append(node := targets[0])
        for paragraph in _describe(tree, nodes):
            found.append(paragraph)
            passed = 0 if paragraph.is_selected else passed + len(paragraph.text)
        batch = min(2 * batch, _LARGEST_BATCH)
    return found, False


def _describe(tree: Tree, nodes: list[Node]) -> list[_Paragraph]:
    facts = zip(
        nodes,
        tree.each(nodes, "Text.GetText", "ii", 0, -1),
        tree.properties(nodes, "Accessible", "Parent"),
        tree.each(nodes, "Text.GetNSelections"),
        strict=True,
    )
    return [_Paragraph(node, text or "", parent, bool(n)) for node, text, parent, n in facts]


def _break_between(first: _Paragraph, second: _Paragraph) -> str:
    """A paragraph that runs over the end of a page is two objects, and only its words tell so."""
    if first.parent != second.parent:
        return CELL_BREAK
    is_cut = len(first.text) >= _SHORTEST_PAGE_END and first.text.endswith(" ") and second.text
    goes_on = is_cut and (second.text[0].islower() or not _CLOSED.search(first.text[-10:]))
    return "" if goes_on else "\n"


def _list_mark(tree: Tree, paragraph: _Paragraph) -> str:
    """A bullet or a number is given as text, but is a run of its own and cannot be edited."""
    if not (mark := LIST_MARK.match(paragraph.text)):
        return ""
    run = tree.bus.call_all(*paragraph.node, f"{ATSPI}.Text.GetAttributeRun", "ib", 0, False)
    return mark[0] if run[2] == mark.end() else ""
