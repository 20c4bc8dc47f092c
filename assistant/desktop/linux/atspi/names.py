"""Finds the name of a control that does not have a usable one of its own."""

import re
from collections.abc import Mapping, Sequence

from assistant.desktop.linux.atspi.tree import Node, Role, Tree
from assistant.desktop.linux.atspi.walk import Found

Path = tuple[int, ...]

_LABELLED_BY = 2  # AT-SPI's number for the relation
_CLASS_NAME = re.compile(r"(Gtk|Adw|Nautilus)[A-Z]\w+")  # Early GTK 4 gives it for want of a name.
_LABELLED_KINDS = ("field", "slider", "menu", "box")
_MAX_LABELS = 3  # A row is named by the first few of the labels in it.
_MAX_LETTERS = 300


def names_of(
    tree: Tree, controls: Sequence[Found], shown: Sequence[Found], kinds: Mapping[Path, str]
) -> list[tuple[str, str]]:
    """Each control's name, and a second one if it has that."""
    ways = {
        each.path: [name]
        for each, name in zip(controls, _names(tree, [e.node for e in controls]), strict=True)
    }
    labelled = [e for e in controls if kinds[e.path] in _LABELLED_KINDS and e.role != Role.MENU]
    labelled = [e for e in labelled if kinds[e.path] != "box" or not ways[e.path][0]]
    for each, label in zip(labelled, _labels(tree, labelled), strict=True):
        ways[each.path].append(label)
    fields = [each for each in controls if kinds[each.path] == "field"]
    facts = tree.each([each.node for each in fields], "Accessible.GetAttributes")
    for each, attributes in zip(fields, facts, strict=True):
        ways[each.path] += [
            (attributes or {}).get(k, "") for k in ("placeholder-text", "placeholder")
        ]

    def unnamed(*wanted: str) -> list[Found]:
        return [e for e in controls if kinds[e.path] in wanted and not any(ways[e.path])]

    _name_by_content(tree, unnamed("item", "cell", "tab"), shown, ways)
    _name_by_label_before(
        tree, [e for e in unnamed(*_LABELLED_KINDS) if e in labelled], shown, ways
    )
    rest = unnamed("button", "box", "field", "slider", "link")
    tips = tree.properties([each.node for each in rest], "Accessible", "Description")
    for each, tip in zip(rest, tips, strict=True):
        ways[each.path].append(_tidy(str(tip or "")))
    distinct = ([*dict.fromkeys(filter(None, names)), "", ""] for names in ways.values())
    return [(names[0], names[1]) for names in distinct]


def _names(tree: Tree, nodes: Sequence[Node]) -> list[str]:
    return [_tidy(name) for name in tree.names(nodes)]


def _tidy(name: str) -> str:
    """GTK 4 names a button twice, the first time with its shortcut's mark: "_Share Share"."""
    words = name[:_MAX_LETTERS].replace("\ufffc", " ").lstrip("\u2022 ").split()
    first, second = words[: len(words) // 2], words[len(words) // 2 :]
    is_doubled = first != second and [word.replace("_", "") for word in first] == second
    name = " ".join(second if is_doubled else words)
    return "" if _CLASS_NAME.fullmatch(name) else name


def _labels(tree: Tree, controls: Sequence[Found]) -> list[str]:
    """A browser has put the label into the name already."""
    asked = [each.node for each in controls if not each.is_on_page]
    labels = {
        node: targets[0]
        for node, relations in zip(
            asked, tree.each(asked, "Accessible.GetRelationSet"), strict=True
        )
        for kind, targets in relations or ()
        if kind == _LABELLED_BY and targets
    }
    names = dict(zip(labels, _names(tree, list(labels.values())), strict=True))
    return [names.get(each.node, "") for each in controls]


def _name_by_content(
    tree: Tree, rows: Sequence[Found], shown: Sequence[Found], ways: dict[Path, list[str]]
) -> None:
    inside: dict[Path, list[Node]] = {each.path: [] for each in rows}
    for label in (each for each in shown if each.role in (Role.LABEL, Role.STATIC)):
        above = (label.path[:depth] for depth in range(len(label.path) - 1, 0, -1))
        nearest = next((path for path in above if path in ways), None)
        if nearest in inside and len(inside[nearest]) < _MAX_LABELS:
            inside[nearest].append(label.node)
    names = iter(_names(tree, [node for nodes in inside.values() for node in nodes]))
    for path, nodes in inside.items():
        ways[path].append(" ".join(filter(None, [next(names) for _ in nodes])))


def _name_by_label_before(
    tree: Tree, controls: Sequence[Found], shown: Sequence[Found], ways: dict[Path, list[str]]
) -> None:
    """Many forms only put a label to the left of its field, or just above it."""
    labels = [each.node for each in shown if each.role in (Role.LABEL, Role.STATIC)][:200]
    if not (controls and labels):
        return
    places = dict(zip(labels, tree.extents(labels, in_window=True), strict=True))
    boxes = tree.extents([each.node for each in controls], in_window=True)
    for control, (left, top, _, height) in zip(controls, boxes, strict=True):
        gaps = {}
        for node, (x, y, across, down) in places.items():
            if top <= y + down // 2 <= top + height and 0 <= left - x - across + 2 <= 6 * down:
                gaps[node] = left - x - across
            elif abs(x - left) <= down and 0 <= top - y - down + 2 <= down:
                gaps[node] = 6 * down
        if gaps and min(places[nearest := min(gaps, key=gaps.__getitem__)][2:]) > 0:
            ways[control.path] += _names(tree, [nearest])
