"""The manual's examples, as they stand in it."""

import re

import soundfile
from helpers import ROOT, Chat, room, write

import assistant
from assistant import Command, Grammar
from assistant.speaker.profiles.settings import Settings


def example(page, language):
    return re.search(rf"```{language}\n(.*?)```", (ROOT / "docs" / page).read_text(), re.S)[1]


def test_the_grammar():
    words = "dim the corridor to ten percent".split()
    expected = [Command("dim", {"room": "hall", "percent": 10})]
    assert Grammar(example("grammars.md", "lark")).interpret(words) == expected


def test_the_skill_the_vocabulary_and_the_bindings(home):
    write(home / "skills/tea.lark", example("skills.md", "lark"))
    write(home / "skills/tea.py", example("skills.md", "python"))
    write(home / "vocab/mine.txt", example("grammars.md", "text"))
    write(home / "bindings.toml", example("settings.md", "toml"))
    chat = Chat()
    assert chat.say("brew", "green tea", "3 seconds") == "Brewing green tea for 3 seconds."
    chat.hear(3)
    assert chat.replies[-1] == "Your green tea is ready."
    assert chat.say("back up my notes") == "Really back up my notes?"
    assert chat.problems == []


def test_the_command_for_the_dictation_mode(home):
    page = (ROOT / "docs/skills.md").read_text()
    write(home / "skills/loud.py", re.findall(r"```python\n(.*?)```", page, re.S)[1])
    chat = Chat()
    chat.say("open editor", "start dictating", "We left. It was late.", "shout that sentence")
    assert chat.actions[-2:] == ["press backspace x12", "type IT WAS LATE."]


def test_the_program(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    soundfile.write("take.wav", room(0.3, "lights off", 0.3), 16000)
    exec(example("api.md", "python"))
    assert capsys.readouterr().out == "True {'state': 'off'}\n"


def test_every_command_in_the_table_is_one(chat):
    table = (ROOT / "docs/commands.md").read_text().split("## Built-in skills")[1].split("\n\n")[1]
    rows = table.splitlines()[2:]
    assert len(rows) > 10
    for row in rows:
        _, topic, examples, _ = row.split("|")
        if topic.startswith(" In a"):
            chat.say(f"open {topic.split()[-1]}")
        for example in examples.split(";"):
            text = re.split(r"\bthen\b", example)[0].strip(", ")  # The rest describes a next step.
            if text:
                chat.say(text.replace("downloads", "home"))
                assert chat.result.accepted, text
                chat.say("cancel")


def names_in_code(page):
    """The name that each code span is about, as `say` in `await say(text)` and `@skill.say`."""
    prose = re.sub(r"```.*?```", "", (ROOT / "docs" / page).read_text(), flags=re.S)
    spans = (re.match(r"(?:await |with |@)?([\w.]*)", span)[1] for span in prose.split("`")[1::2])
    return {name for span in spans for name in span.split(".")}


def test_every_public_name_and_setting_is_documented():
    members = {
        name
        for kind in (assistant.Turn, assistant.Skill, assistant.Field, assistant.TextBuffer)
        for name in vars(kind)
    }
    public = {name for name in {*assistant.__all__, *members} if not name.startswith("_")}
    assert public - names_in_code("api.md") == set()
    assert set(vars(Settings())) - names_in_code("settings.md") == set()
