"""Running any item of the menu bar without opening its menu, and closing a menu that is open."""

from assistant import Command, Control, DoesNotApply, HarkenError, Skill, Turn

menus = Skill(grammar="menus.lark")

# These are commands too. Where menus cannot be read until they open, "click rename" must still
# mean the item, and not a click at the pointer followed by that command.
_USUAL_ITEMS = """
    cut, copy, paste, undo, redo, delete, rename, select all, save as, reload, zoom in, zoom out,
    new tab, close tab, new window, close window, new folder, create folder, move to trash
""".split(",")
_listed: list[object] = [None]


def _phrases(item: Control) -> list[str]:
    """Its label, and for one of a single word, that with its menu before it: "insert table"."""
    own = item.phrases[:1]
    return [*own, *(item.phrases[-1:] if own and " " not in own[0] else ())]


@menus.refresh
def list_items(turn: Turn) -> None:
    """The driver keeps its reading, so this seldom asks the application."""
    window, controls = turn.window, turn.desktop.controls
    try:
        items = controls.menu_items(window) if window and window.kind != "terminal" else []
    except HarkenError:
        items = []
    unread = controls.unread_menus(window) if window else []
    if _listed[0] == (items, unread):
        return
    _listed[0] = items, unread
    phrases = {phrase for item in items for phrase in _phrases(item)}
    menus.fill("MENU_ITEM", sorted({*phrases, *map(str.strip, _USUAL_ITEMS if unread else ())}))
    menus.fill("MENU_ENTRY", sorted(phrases))
    menus.fill(
        "BAR_MENU", sorted({name.lower() for name in [*unread, *(i.path[0] for i in items)]})
    )


@menus.on("click_menu_item")
async def click_menu_item(turn: Turn, menu_item: str) -> None:
    """A control that is on the screen comes first, even if it has only just appeared."""
    await turn.run(Command("click_control", {"control": menu_item}, text=turn.text))


@menus.on("choose_from_menu", "choose_from_menu_by_sound")
async def choose_from_menu(turn: Turn, bar_menu: str, menu_entry: str = "", text: str = "") -> None:
    if not turn.window:
        raise DoesNotApply("No window has the focus, or I cannot see it.")
    item, *others = found = turn.desktop.controls.find_in_menu(
        turn.window, bar_menu, menu_entry or text
    )
    if others:
        places = {f"{each.path[-1]} {each.name}".strip(". ").lower(): each for each in found}
        if not (place := await turn.choose(f"Which one: {', or '.join(places)}?", list(places))):
            return
        item = places[place]
    elif item.is_guess and not await turn.confirm(f"Click {item.name.strip('. ')}?"):
        return
    turn.desktop.controls.press(item)


@menus.on("close_menu", safe=True)
def close_menu(turn: Turn) -> None:
    if not turn.desktop.controls.close_menu():
        raise DoesNotApply("No menu is open.")


@menus.on("dismiss")
def dismiss(turn: Turn) -> None:
    """Escape is what closes any other pop-up."""
    if not turn.desktop.controls.close_menu():
        turn.desktop.keyboard.press("escape")
