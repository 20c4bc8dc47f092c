"""Tells what kind of place an accessible object is, from its role and those of its ancestors."""

from pathlib import PurePath

from assistant.desktop.apps import Window
from assistant.desktop.focus import Focus, Place, names_a_secret
from assistant.desktop.linux.atspi.tree import (
    MENU_ITEMS,
    MENUS,
    PARAGRAPHS,
    Ancestry,
    Node,
    Role,
    State,
    Tree,
)
from assistant.desktop.purposes import is_file_dialog, purpose_of
from assistant.text.forms import Form

# An application that draws its own content gives it one of these roles, or none.
OPAQUE_ROLES = {
    *(Role.INVALID, Role.UNKNOWN, Role.CANVAS, Role.DRAWING_AREA, Role.PANEL, Role.FILLER),
    *(Role.FRAME, Role.WINDOW, Role.ROOT_PANE, Role.SCROLL_PANE, Role.VIEWPORT, Role.APPLICATION),
}
ITEM_ROLES = {Role.LIST_ITEM, Role.TABLE_CELL, Role.TREE_ITEM}
_DOCUMENTS = (Role.SPREADSHEET, Role.DOCUMENT_TEXT, Role.DOCUMENT_FRAME)
_INPUT_TYPES = {
    **{"password": Place.PASSWORD, "url": Place.ADDRESS, "email": Place.ADDRESS},
    **{"number": Place.NUMBER, "tel": Place.NUMBER},
}
_ADDRESS_BARS = ("urlbar-input", "OmniboxViewViews")  # Firefox's id, and Chromium's class
_CODE_SUFFIXES = set(
    """
    py pyi c h cc cpp hpp cs java kt js mjs jsx ts tsx go rs rb php pl lua sh bash swift sql
    html css json toml yaml yml xml lark
    """.split()
)
_MASKS = set("\u25cf\u2022\u2217*")
_BY_LINE = 3  # AT-SPI's granularity


def describe(tree: Tree, window: Window, ancestry: Ancestry, states: int) -> Focus:
    """The focus, given the object that has it."""
    node, role = ancestry[0]
    pages = [each for each, kind in ancestry if kind == Role.DOCUMENT_WEB]
    place, purpose = _place_by_role(tree, ancestry, states, is_on_page=bool(pages)), None
    if not place:
        place, purpose = _field(tree, window, ancestry, states, is_on_page=bool(pages))
    # In an office document the focus passes from one paragraph or cell to the next.
    documents = (each for each, kind in ancestry if kind in _DOCUMENTS and not pages)
    control = next(documents, node) if role in (*PARAGRAPHS, Role.TABLE) else node
    # These toolkits always move the focus into a menu. Their other pop-ups complete a field.
    owns_popups = place.is_one_line and tree.toolkit(node) in ("qt", "gtk4")
    url = _address(tree, pages[-1]) if pages else ""
    return Focus(window, place, url, control, owns_popups=owns_popups, purpose=purpose)


def _place_by_role(tree: Tree, ancestry: Ancestry, states: int, is_on_page: bool) -> Place | None:
    """None means a text field, of a kind that its role does not tell."""
    node, role = ancestry[0]
    if role in (*MENUS, *MENU_ITEMS, Role.MENU_BAR):
        return Place.MENU
    if role == Role.PASSWORD:
        return Place.PASSWORD
    if role == Role.TERMINAL:
        return Place.TERMINAL
    if role == Role.SPIN_BUTTON:
        return Place.NUMBER
    if not states & State.EDITABLE or (role in ITEM_ROLES and tree.toolkit(node) == "qt"):
        is_in_dialog = ancestry[-1][1] in (Role.DIALOG, Role.ALERT)
        is_opaque = role in OPAQUE_ROLES and not (is_on_page or is_in_dialog)
        return Place.UNKNOWN if is_opaque else Place.CONTROL
    if role == Role.TABLE or any(kind == Role.SPREADSHEET for _, kind in ancestry):
        return Place.CELL
    return None


def _field(
    tree: Tree, window: Window, ancestry: Ancestry, states: int, is_on_page: bool
) -> tuple[Place, Form | None]:
    """The place of a text field, and its purpose."""
    node, role = ancestry[0]
    attributes = tree.attributes(node)
    if "xterm-helper-textarea" in attributes.get("class", ""):  # a terminal in a page or an editor
        return Place.TERMINAL, None
    if states & State.MULTI_LINE or role in (Role.PARAGRAPH, Role.DOCUMENT_WEB):
        return Place.CODE if _shows_code(window) else Place.PROSE, None
    if names_a_secret(label := tree.names([node])[0]) or _is_masked(tree, node):
        return Place.PASSWORD, None
    if attributes.get("id") in _ADDRESS_BARS or attributes.get("class") in _ADDRESS_BARS:
        return Place.ADDRESS, None
    input_type = attributes.get("text-input-type", "")
    is_chooser = any(kind == Role.FILE_CHOOSER for _, kind in ancestry)
    purpose = purpose_of(
        label or attributes.get("placeholder-text") or attributes.get("placeholder", ""),
        "search" if "searchbox" in attributes.get("xml-roles", "") else input_type,
        is_in_file_dialog=not is_on_page and (is_chooser or is_file_dialog(window)),
    )
    return _INPUT_TYPES.get(input_type, Place.LINE), purpose


def _is_masked(tree: Tree, node: Node) -> bool:
    """GTK 4 gives a hidden entry a plain role. Asked for a line, it gives what it shows."""
    if tree.toolkit(node) != "gtk4":
        return False
    shown = tree.each([node], "Text.GetStringAtOffset", "iu", 0, _BY_LINE)[0]
    return bool(shown) and shown[0] in _MASKS and set(shown[:-1]) <= _MASKS


def _shows_code(window: Window) -> bool:
    suffixes = (PurePath(word.strip("*")).suffix[1:].lower() for word in window.title.split())
    return window.kind == "editor" and not _CODE_SUFFIXES.isdisjoint(suffixes)


def _address(tree: Tree, page: Node) -> str:
    name = "DocURL" if tree.toolkit(page) == "gecko" else "URI"
    return str(tree.each([page], "Document.GetAttributeValue", "s", name)[0] or "")
