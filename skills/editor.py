"""Text editors."""

from assistant import Skill, Turn

editor = Skill(grammar="editor.lark", apps="editor")

# Every editor has these keys. The other actions are the application's own commands.
_KEYS = {
    **{"new_file": "primary+n", "new_tab": "primary+n", "open_file": "primary+o"},
    **{"next_tab": "ctrl+page_down", "previous_tab": "ctrl+page_up", "close_tab": "primary+w"},
    **{"indent": "tab", "outdent": "shift+tab"},
}
_NAVIGATION = ("next_tab", "previous_tab", "find_next")


@editor.on("app_action", safe=("new_file", "new_tab", "open_file", "close_tab", *_NAVIGATION))
async def app_action(turn: Turn, action: str) -> None:
    if action not in _KEYS:
        turn.invoke(action.replace("_", " "))
    elif action != "close_tab" or await turn.confirm("Close this tab?"):
        turn.desktop.keyboard.press(_KEYS[action])


@editor.on("go_to_line", repeats=False)
async def go_to_line(turn: Turn, number: int | None = None) -> None:
    if number is None:
        number = await turn.ask("Which line?", "number")
    turn.invoke("go to line")
    turn.wait_for_field()
    turn.desktop.keyboard.type(str(number))
    turn.desktop.keyboard.press("enter")
