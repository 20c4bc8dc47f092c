"""Moving between the fields of a form. A dictated phrase may end in one of these commands."""

from assistant import DoesNotApply, Place, Skill, Turn

fields = Skill(grammar="fields.lark", priority=-1)

_KEYS = {"next": "tab", "previous": "shift+tab"}


@fields.on("go_to_field")
def go_to_field(turn: Turn, way: str) -> None:
    if turn.focus.place in (Place.TERMINAL, Place.CODE):  # Tab completes or indents there.
        raise DoesNotApply("There are no fields here. Say 'press tab' for the key.")
    turn.desktop.keyboard.press(_KEYS[way])


@fields.on("named_key")
def named_key(turn: Turn, key: str) -> None:
    turn.desktop.keyboard.press(key)
