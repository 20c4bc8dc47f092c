"""The words of a phrase that is still being said, and the stop that its sequel takes back."""

from contextlib import closing
from dataclasses import replace

import numpy as np
import pytest

from assistant import Result
from assistant.skill_api.messages import Finished
from assistant.support.messages.events import Holding, Mode, Notice, PartlyHeard, Status
from assistant.text.transcript import PhraseBoundary, Transcript
from assistant.ui.caption.content import CaptionWriter
from assistant.ui.cli.dictated_lines import LiveLine, SettledStops


@pytest.fixture
def caption():
    writer = CaptionWriter()
    writer.follow(Status(Mode.DICTATING, attentive=False))
    return writer


def test_the_caption_shows_the_newest_live_words_and_makes_no_notification(caption):
    assert caption.follow(PartlyHeard("...")) is None
    shown = caption.follow(PartlyHeard("so " * 100 + "we walked [b]home"))
    ((style, text),) = shown.lines
    assert (style, text[0], shown.is_progress) == ("live", "\u2026", True)
    assert text.endswith("we walked [b]home")
    assert caption.follow(PartlyHeard("")) is None
    assert [style for style, _ in caption.follow(Notice("Trouble.")).lines] == ["refused"]


@pytest.mark.parametrize("event", [Holding("", is_locked=True), Status(Mode.AWAKE, False)])
def test_live_words_are_shown_only_while_dictating_on_an_open_screen(caption, event):
    caption.follow(event)
    assert caption.follow(PartlyHeard("we walked")) is None


def test_the_terminals_live_line_is_wiped_before_anything_else(capsys):
    view = LiveLine(lambda event: isinstance(event, Notice) and print(end=event.text))
    for event in (PartlyHeard("we\x1b walk"), Notice("Note."), PartlyHeard("")):
        view(event)
    out, err = capsys.readouterr()
    line = ""
    for part in err.split("\r"):
        line = part + line[len(part) :]
    assert (out, "walk" in err, "\x1b" in err, line.strip()) == ("Note.", True, False, "")


@pytest.mark.parametrize(
    ("mark", "texts"),
    [
        ("", ["It records audio", "sends it."]),
        (",", ["It records audio,", "sends it."]),
        (".", ["It records audio.", "Sends it."]),
    ],
)
def test_a_recordings_results_show_the_text_as_it_finally_stands(chat, mark, texts):
    chat.say("open editor", "start dictating")
    chat.events.clear()
    for words, boundary in (("It records audio", None), ("Sends it", PhraseBoundary(mark, False))):
        said = {"text": Transcript(words, True, ".", boundary)}
        (typed,) = chat.engine._conversation._chooser.read_typed(words, None).commands
        result = Result(True, words, (replace(typed, transcripts=said),))
        chat.engine._conversation.hear(result, np.zeros(0, "f"), chat.engine.now)
        chat.engine.settle()
    printed = []
    with closing(SettledStops(printed.append)) as view:
        list(map(view, chat.of(Finished)))
    assert [event.result.commands[0].slots["text"] for event in printed] == texts
