"""Reads what is on the screen from an accessibility tree, within limits of nodes and time.

An application answers on its main thread, so each question must be cheap for it. That rules out
`Collection.GetMatches`, which visits every cell of a spreadsheet, and `GetChildren` of anything
whose children have not been counted.
"""

import time
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from assistant.desktop.linux.atspi.tree import ATSPI, MENU_ITEMS, Node, Role, State, Tree

MAX_NODES, MAX_SECONDS = 6000, 2.0
_FEW_CHILDREN = 200  # Of more children than this, only those near a visible one are read.
_TOO_MANY_CHILDREN = 1_000_000
_RUN = 25  # Children are read this many at a time, outward from a visible one.
_FIRST_PROBES, _MOST_PROBES = 32, 2048
_BARS = (Role.TOOL_BAR, Role.MENU_BAR)
_LEAVES = {
    *(Role.PUSH_BUTTON, Role.CHECK_BOX, Role.RADIO_BUTTON, Role.IMAGE, Role.ICON, Role.STATIC),
    *(Role.SEPARATOR, Role.SCROLL_BAR, Role.PASSWORD, Role.TERMINAL),
}


class Found(NamedTuple):
    node: Node
    role: int
    states: int
    path: tuple[int, ...]  # Its place among its siblings, after those of its ancestors.
    is_on_page: bool


class Walk:
    """One reading. It simply ends when its nodes or its time are used up."""

    def __init__(
        self,
        tree: Tree,
        seconds: float = MAX_SECONDS,
        *,
        cells_of: Callable[[Node], Sequence[Node]] | None = None,
        enters_pages: bool = True,
    ) -> None:
        """`cells_of` gives the visible children of a list that makes them on demand."""
        self._cells_of, self._enters_pages = cells_of, enters_pages
        self._tree, self._deadline = tree, time.monotonic() + seconds
        self._nodes_left = MAX_NODES
        self._shown = State.SHOWING

    def visible(self, root: Node) -> Iterator[Found]:
        """The objects below the root that are on the screen, a level at a time.

        Tool bars come last, since the focus is seldom there.
        """
        if self._tree.toolkit(root) == "gtk4":  # Early GTK 4 calls only a window showing.
            self._shown = State.SHOWING | State.VISIBLE
        level = [Found(root, Role.FRAME, states=0, path=(), is_on_page=False)]
        bars: list[Found] = []
        while (level or bars) and self._has_budget():
            if not level:
                level, bars = bars, []
            children = self._children(level)
            shown = self._with_roles([each for each in children if each.states & self._shown])
            yield from shown
            hidden = [e for e in children if e.is_on_page and not e.states & self._shown]
            level = [each for each in shown if self._may_hold_controls(each)]
            level += self._with_no_size(hidden)
            bars += [each for each in level if each.role in _BARS and not each.is_on_page]
            level = [each for each in level if each.role not in _BARS or each.is_on_page]

    def below(
        self, root: Node, enters: Callable[[Found], bool], most: int = _FEW_CHILDREN
    ) -> Iterator[Found]:
        """The objects below the root, shown or not, through those that the walk `enters`."""
        level = [Found(root, Role.FRAME, states=0, path=(), is_on_page=False)]
        while level and self._has_budget():
            yield from (children := self._with_roles(self._children(level, most)))
            level = list(filter(enters, children))

    def _has_budget(self) -> bool:
        return self._nodes_left > 0 and time.monotonic() < self._deadline

    def _may_hold_controls(self, found: Found) -> bool:
        if found.role == Role.DOCUMENT_WEB:
            return self._enters_pages
        if found.role == Role.LINK and self._cells_of:  # Its name has all its words.
            return False
        return found.role not in _LEAVES and (found.role not in MENU_ITEMS or not found.is_on_page)

    def _with_roles(self, found: Sequence[Found]) -> list[Found]:
        roles = self._tree.roles([each.node for each in found])
        return [each._replace(role=role) for each, role in zip(found, roles, strict=True)]

    def _with_no_size(self, hidden: Sequence[Found]) -> list[Found]:
        """A part of a page that has no size counts as hidden, though its children may float."""
        hidden = hidden[:_FEW_CHILDREN]
        boxes = self._tree.each([each.node for each in hidden], "Component.GetExtents", "u", 1)
        return [e for e, box in zip(hidden, boxes, strict=True) if box and min(box[2:]) == 0]

    def _children(self, parents: Sequence[Found], most: int = _FEW_CHILDREN) -> list[Found]:
        counts = self._tree.properties([p.node for p in parents], "Accessible", "ChildCount")
        small = [p for p, n in zip(parents, counts, strict=True) if n and 0 < n <= most]
        child_lists = self._tree.each([p.node for p in small], "Accessible.GetChildren")
        found = self._with_states(
            [
                _child(parent, place, node)
                for parent, children in zip(small, child_lists, strict=True)
                for place, node in enumerate(children or ())
            ]
        )
        for parent, count in zip(parents, counts, strict=True):
            # Such a list or table makes an object for each row that it is asked about.
            makes_children = parent.states & State.MANAGES_DESCENDANTS
            if not (count and most < count < _TOO_MANY_CHILDREN):
                continue
            if not makes_children:
                found += self._visible_among_many(parent, count)
            elif self._cells_of:
                cells = enumerate(self._cells_of(parent.node))
                found += self._with_states([_child(parent, *cell) for cell in cells])
        return found

    def _with_states(self, found: Sequence[Found]) -> list[Found]:
        done: list[Found] = []
        for first in range(0, len(found), _FEW_CHILDREN):
            if not self._has_budget():
                break
            part = found[first : first + min(_FEW_CHILDREN, self._nodes_left)]
            self._nodes_left -= len(part)
            states = self._tree.states([each.node for each in part])
            done += [each._replace(states=state) for each, state in zip(part, states, strict=True)]
        return done

    def _visible_among_many(self, parent: Found, count: int) -> list[Found]:
        """Probe the children at ever smaller intervals, and read on from each visible child."""
        seen: dict[int, Found | None] = {}

        def read(places: Sequence[int]) -> list[int]:
            places = [p for p in dict.fromkeys(places) if 0 <= p < count and p not in seen]
            seen.update(dict.fromkeys(places))
            calls = [(*parent.node, (place,)) for place in places]
            nodes = self._tree.bus.call_many(calls, f"{ATSPI}.Accessible.GetChildAtIndex", "i")
            found = [_child(parent, p, n) for p, n in zip(places, nodes, strict=True) if n]
            seen.update({each.path[-1]: each for each in self._with_states(found)})
            return [p for p in places if (each := seen[p]) and each.states & self._shown]

        def spread(hits: Sequence[int]) -> int:
            total = 0
            while hits and self._has_budget():
                total += len(hits)
                hits = read([hit + step for hit in hits for step in range(-_RUN, _RUN + 1)])
            return total

        # A header or a footer may be visible wherever the page is scrolled to.
        at_ends, probes = spread(read([*range(_RUN), *range(count - _RUN, count)])), _FIRST_PROBES
        while self._has_budget() and probes <= (_FIRST_PROBES if at_ends > 8 else _MOST_PROBES):
            if spread(read([count * step // probes for step in range(probes)])):
                break
            probes *= 2
        return [each for each in seen.values() if each and each.states & self._shown]


def _child(parent: Found, place: int, node: Node) -> Found:
    is_on_page = parent.is_on_page or parent.role == Role.DOCUMENT_WEB
    return Found(node, Role.INVALID, 0, (*parent.path, place), is_on_page)
