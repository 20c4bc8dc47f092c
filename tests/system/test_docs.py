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


def test_the_program(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    soundfile.write("take.wav", room(0.3, "lights off", 0.3), 16000)
    exec(example("api.md", "python"))
    assert capsys.readouterr().out == "True {'state': 'off'}\n"


def test_every_command_in_the_table_is_one(chat):
    table = (ROOT / "docs/commands.md").read_text().split("## Built-in skills")[1].split("\n\n")[1]
    for line in table.splitlines()[2:]:
        _, topic, examples, _ = line.split("|")
        if topic.startswith(" In a"):
            chat.say(f"open {topic.split()[-1]}")
        for text in examples.split(";"):
            if "then" not in text:
                chat.say(text.replace("downloads", "home"))
                assert chat.result.accepted, text
                chat.say("cancel")


def test_every_public_name_and_setting_is_documented():
    api, settings = ((ROOT / "docs" / page).read_text() for page in ("api.md", "settings.md"))
    assert not [name for name in assistant.__all__ if f"`{name}" not in api]
    members = [name for kind in (assistant.Turn, assistant.Skill) for name in vars(kind)]
    assert not [name for name in members if name[0] != "_" and name not in api]
    assert not [key for key in vars(Settings()) if f"`{key}`" not in settings]
