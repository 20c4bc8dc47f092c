"""Reads a web page, a mail or any other document in reading order, within limits of nodes and time.

An object's text has one mark for each object inside it. The marks are filled in from the front, a
batch at a time, so that what has been read when a limit is reached is the document's beginning.
"""

import time
from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple, TypeAlias

from assistant.desktop.controls import PageText
from assistant.desktop.linux.atspi.tree import ATSPI, MENUS, Node, Role, State, Tree
from assistant.desktop.linux.atspi.walk import Walk
from assistant.desktop.linux.bus import Refused
from assistant.text.speakable import MAX_READ_CHARACTERS

_MAX_NODES, _MAX_SECONDS, _SEARCH_SECONDS = 4000, 3.0, 1.5
_GATHERING_SECONDS = 0.3
_BATCH, _MOST_CHILDREN = 100, 1000
_OBJECT = "\ufffc"
_LANDMARK, _SUBSCRIPT, _SUPERSCRIPT, _LABEL, _STATUS_BAR = 110, 119, 120, 29, 54  # AT-SPI's roles
_DOCUMENTS = (Role.DOCUMENT_WEB, Role.DOCUMENT_FRAME, Role.DOCUMENT_TEXT)
_INLINE = (Role.LINK, Role.STATIC, Role.IMAGE, _SUBSCRIPT, _SUPERSCRIPT)
_FIELDS = (Role.ENTRY, Role.TEXT)
_NAMED = (Role.IMAGE, Role.PUSH_BUTTON, Role.LINK, Role.TABLE_CELL, _LABEL)
_SKIPPED = {
    *(Role.INVALID, Role.PASSWORD, Role.COMBO_BOX, Role.SPREADSHEET, Role.SCROLL_BAR),
    *(Role.MENU_BAR, Role.TOOL_BAR, _STATUS_BAR, *MENUS),
}
# Thunderbird's own panes are web documents too, and the mail lies inside them.
_OWN_PANES = ("about:3pane", "about:message", "about:blank", "chrome:")

_Piece: TypeAlias = str | Node  # text, or an object that is still to be read
_Call: TypeAlias = tuple[str, str, tuple[int]]  # an object, and an index to ask it about
_asked_before: set[str] = set()  # the bus names of applications


class _Part(NamedTuple):
    node: Node
    role: int
    states: int


def read(tree: Tree, frame: Node, focused: Node | None, only_selected: bool) -> PageText:
    root = _document(tree, frame, focused)
    if only_selected and not root:
        root = focused
    if root and root[0] not in _asked_before and tree.toolkit(root) == "gecko":
        # Firefox gathers each kind of fact only after it has first been asked for one.
        _asked_before.add(root[0])
        _Reader(tree, only_selected, only_showing=False).read(root, _GATHERING_SECONDS)
        tree.attributes(root)
        time.sleep(_GATHERING_SECONDS)
    reader = _Reader(tree, only_selected, only_showing=root is None)
    return reader.read(root or frame)


def _document(tree: Tree, frame: Node, focused: Node | None) -> Node | None:
    """The document that holds the focus, or else the largest in the window."""
    ancestry = tree.ancestry(focused) if focused else []
    for node, role in reversed(ancestry):
        if role in _DOCUMENTS and not _is_own_pane(tree, node):
            return node
    if ancestry and ancestry[0][1] == Role.TERMINAL:
        return focused
    shown = Walk(tree, _SEARCH_SECONDS).visible(frame)
    found = [
        each.node
        for each in shown
        if (each.role in _DOCUMENTS and not _is_own_pane(tree, each.node))
        or (each.role == Role.TEXT and each.states & State.MULTI_LINE)
    ]
    boxes = tree.each(found, "Component.GetExtents", "u", 1)
    areas = {node: box[2] * box[3] for node, box in zip(found, boxes, strict=True) if box}
    return max(areas, key=areas.__getitem__, default=None)


def _is_own_pane(tree: Tree, node: Node) -> bool:
    address = tree.each([node], "Document.GetAttributeValue", "s", "DocURL")[0]
    return str(address).startswith(_OWN_PANES)


class _Reader:
    def __init__(self, tree: Tree, only_selected: bool, only_showing: bool) -> None:
        self._tree, self._only_selected, self._only_showing = tree, only_selected, only_showing
        self._seen: set[Node] = set()
        self._is_cut = False

    def read(self, root: Node, seconds: float = _MAX_SECONDS) -> PageText:
        pieces: list[_Piece] = [root]
        deadline = time.monotonic() + seconds
        while unread := [piece for piece in pieces if not isinstance(piece, str)][:_BATCH]:
            done = pieces[: pieces.index(unread[0])]
            is_spent = len(self._seen) > _MAX_NODES or time.monotonic() > deadline
            if is_spent or sum(map(len, done)) > MAX_READ_CHARACTERS:
                pieces, self._is_cut = done, True
                break
            contents, batch = self._contents(unread), set(unread)
            pieces = [
                part
                for piece in pieces
                for part in (contents.pop(piece, []) if piece in batch else [piece])
            ]
        lines = (" ".join(line.split()) for line in "".join(map(str, pieces)).splitlines())
        return PageText("\n".join(filter(None, lines)), self._is_cut)

    def _contents(self, nodes: Sequence[Node]) -> dict[_Piece, list[_Piece]]:
        nodes = [node for node in dict.fromkeys(nodes) if node not in self._seen]
        self._seen.update(nodes)
        facts = map(_Part, nodes, self._tree.roles(nodes), self._tree.states(nodes))
        parts = [part for part in facts if self._is_readable(part)]
        nodes = [part.node for part in parts]
        texts = self._texts(nodes)
        inner = self._inner_objects(parts, texts)
        bare = [p.node for p in parts if p.role in _NAMED and not (texts[p.node] or inner[p.node])]
        texts |= dict(zip(bare, self._tree.names(bare), strict=True))
        contents: dict[_Piece, list[_Piece]] = {}
        for node, role, _ in parts:
            edge = "" if role in _INLINE and node not in bare else " " if role in _INLINE else "\n"
            contents[node] = [edge, *self._joined(node, texts[node], inner[node]), edge]
        return contents

    def _is_readable(self, part: _Part) -> bool:
        """A field of one line may hold a password that is being shown, so none is read."""
        if part.role in _SKIPPED or (self._only_showing and not part.states & State.SHOWING):
            return False
        if part.role in _FIELDS and not part.states & State.MULTI_LINE:
            is_inline_text = part.role == Role.TEXT and not part.states & State.FOCUSABLE
            return is_inline_text and self._tree.toolkit(part.node) in ("gecko", "chromium")
        if part.role == _LANDMARK and not self._only_selected:
            return "navigation" not in self._tree.attributes(part.node).get("xml-roles", "")
        return True

    def _texts(self, nodes: Sequence[Node]) -> dict[Node, str]:
        counts = zip(nodes, self._tree.properties(nodes, "Text", "CharacterCount"), strict=True)
        calls = [(*node, (0, min(n, MAX_READ_CHARACTERS + 1))) for node, n in counts if n and n > 0]
        texts = self._tree.bus.call_many(calls, f"{ATSPI}.Text.GetText", "ii")
        found = {call[:2]: str(text or "") for call, text in zip(calls, texts, strict=True)}
        return dict.fromkeys(nodes, "") | found

    def _inner_objects(
        self, parts: Sequence[_Part], texts: dict[Node, str]
    ) -> dict[Node, list[Node | None]]:
        """The object for each mark of a text, or the children of an object with no text."""
        tree = self._tree
        inner: dict[Node, list[Node | None]] = {part.node: [] for part in parts}
        parents = [
            node
            for node, _, states in parts
            if (_OBJECT in texts[node] or not texts[node])
            and not states & State.MANAGES_DESCENDANTS
        ]
        counts = tree.properties(parents, "Accessible", "ChildCount")
        children: list[_Call] = []
        links: list[_Call] = []
        for node, count in zip(parents, counts, strict=True):
            marks = texts[node].count(_OBJECT)
            # Chromium lists the runs of plain text among the children too.
            calls, total = (links, marks) if marks and marks != count else (children, count or 0)
            calls += [(*node, (place,)) for place in range(min(total, _MOST_CHILDREN))]
            self._is_cut |= total > _MOST_CHILDREN
        found = self._ask(children, "Accessible.GetChildAtIndex")
        linked = self._ask(links, "Hypertext.GetLink")
        asked = [
            (link[0] or call[0], link[1], (0,))
            for call, link in zip(links, linked, strict=True)
            if link
        ]
        objects = iter(self._ask(asked, "Hyperlink.GetObject"))
        found += [link and next(objects) for link in linked]
        for call, child in zip((*children, *links), found, strict=True):
            inner[call[:2]].append(child)
        return inner

    def _ask(self, calls: Sequence[_Call], method: str) -> list[Node | None]:
        """Calls beyond the limit of nodes get no answer."""
        answers: list[Node | None] = []
        for first in range(0, min(len(calls), _MAX_NODES), _BATCH):
            answers += self._tree.bus.call_many(
                calls[first : first + _BATCH], f"{ATSPI}.{method}", "i"
            )
        self._is_cut |= len(answers) < len(calls)
        return answers + [None] * (len(calls) - len(answers))

    def _joined(self, node: Node, text: str, inner: list[Node | None]) -> list[_Piece]:
        if not text:
            return [child for child in inner if child]
        if self._only_selected:
            start, end = self._selection(node)
            text, inner = text[start:end], inner[text.count(_OBJECT, 0, start) :]
        first, *runs = text.split(_OBJECT)
        pieces: list[_Piece] = [first]
        for child, run in zip(inner, runs, strict=False):
            pieces += [child or " ", run]
        return pieces

    def _selection(self, node: Node) -> tuple[int, int]:
        with suppress(Refused):
            if self._tree.call(node, "Text.GetNSelections"):
                ends = self._tree.bus.call_all(*node, f"{ATSPI}.Text.GetSelection", "i", 0)
                return max(0, min(ends)), max(0, *ends)
        return 0, 0
