"""The field, the clipboard and the settings, as a user's skill reaches them."""

import pytest
from helpers import Chat, write

from assistant import Place
from assistant.language.grammar.typed import understand
from assistant.skill_api.messages import RunCommand
from assistant.text.transcript import Transcript

EDITING = """
from assistant import Skill, written

editing = Skill('''%import spoken.text
start: "shout the ends" -> shout | "copy the first sentence" -> copy | "dawdle" -> dawdle
    | "overreach" -> overreach | "break it" -> split | "show marks" text -> marks
    | "be silly" -> silly
''')


@editing.on("shout")
def shout(turn):
    field = turn.field()
    for at in (-1, 0):
        span = field.read().words()[at]
        field.replace(span, field.read()[span].upper() + "!")


@editing.on("copy")
def copy(turn):
    buffer = turn.field().read()
    turn.desktop.clipboard.write(buffer[buffer.sentences()[0]])
    turn.show(turn.desktop.clipboard.read())


@editing.on("dawdle")
def dawdle(turn):
    field = turn.field()
    turn.desktop.keyboard.type("x")
    field.replace((0, 2), "")


@editing.on("overreach")
def overreach(turn):
    turn.field().replace((0, 999), "")


@editing.on("split")
def split(turn):
    turn.field().replace((2, 3), "\\n")


@editing.on("marks")
def marks(turn, text):
    turn.show(written(text))


@editing.on("silly")
def silly(turn):
    turn.change_settings(silliness=turn.settings.words_per_minute)
"""


@pytest.fixture
def editing(home):
    write(home / "skills/editing.py", EDITING)


@pytest.mark.slow
@pytest.mark.parametrize("app", ["mousepad", "writer", "firefox"])
def test_a_skill_edits_a_real_field_and_one_undo_takes_it_all_back(editing, work, app):
    work.open(app)
    work.say("dictate We left. It was late")
    assert work.say("copy the first sentence") == "We left."
    work.say("shout the ends")
    assert work.text() == "WE! left. It was LATE!"
    work.say("undo that")
    assert work.text() == "We left. It was late"
    assert work.say("dawdle") == "The text has changed meanwhile, so I left it."
    assert work.text() == "We left. It was latex"


@pytest.mark.slow
def test_a_skill_cannot_read_a_password(editing, work):
    work.open("firefox")
    work.site.orders.put("secret")
    work.wait_for(Place.PASSWORD)
    assert work.say("copy the first sentence").startswith("I do not read a password field")


def test_a_span_outside_the_text_is_refused(editing):
    chat = Chat()
    reply = chat.say("open editor", "dictate We left", "overreach")
    assert reply == "(0, 999) is no span of a text with 7 characters."
    assert chat.actions[-1] == "type We left"


def test_a_replacement_presses_no_enter_in_a_terminal(editing):
    chat = Chat()
    chat.say("open terminal", "dictate ls rm", "break it")
    assert [action for action in chat.actions if "type" in action] == ["type ls rm", "type  "]


def test_a_setting_that_does_not_exist_is_refused(editing):
    assert Chat().say("be silly").startswith("'silliness' is no setting. Use name,")


def test_written_drops_a_transcribers_own_marks_but_not_typed_ones(editing):
    chat = Chat()
    assert chat.say("show marks one, comma two") == "one,, two"
    active_grammars = chat.engine._conversation.commands()
    (command,) = understand(
        active_grammars, Transcript("Show marks one, comma, two.", is_spoken=True)
    )
    chat.engine.send(RunCommand(command))
    chat.engine.settle()
    assert chat.replies[-1] == "one, two"
