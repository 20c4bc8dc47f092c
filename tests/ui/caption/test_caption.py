import numpy as np
import pytest
from helpers import Chat

from assistant.skill_api.messages import Heard
from assistant.support.messages.events import DownloadOffered, Working
from assistant.ui.caption.content import CaptionWriter
from assistant.ui.caption.sounds import PITCHES_HZ, SoundCues, tone


def captions(chat):
    writer = CaptionWriter()
    return list(filter(None, map(writer.follow, chat.events)))


def cues(chat):
    sounds = SoundCues()
    return list(filter(None, map(sounds.cue_for, chat.events)))


def test_a_question_stays_with_its_choices_and_a_refusal_gives_its_reason(chat):
    chat.say("open browser and close it")
    question = captions(chat)[-1]
    assert question.seconds == 0
    assert [text for _, text in question.lines[-2:]] == [
        "Close firefox?",
        "[yes]   [no]   [cancel]",
    ]
    chat.say("no", "xyzzy \x1b[m plugh")
    refusal = captions(chat)[-1]
    assert refusal.seconds > 0
    assert any(text.startswith("✗ Refused") for _, text in refusal.lines)
    assert "\x1b" not in str([text for _, text in refusal.lines])


def test_overheard_talk_makes_no_caption_and_no_sound():
    chat = Chat(light=True)
    before = captions(chat)
    chat.hear("I think that we should leave before the rain begins")
    assert chat.of(Heard)
    assert (captions(chat), cues(chat)) == (before, [])
    chat.hear("computer, start listening", 1, "go to sleep")
    assert cues(chat) == ["wake", "sleep"]


@pytest.mark.parametrize("gain", [1, 10])
def test_the_tones_are_not_heard_as_speech(gain):
    chat = Chat(awake=True, light=True)
    chat.hear(*(part for name in PITCHES_HZ for part in (np.float32(gain) * tone(name), 1)))
    assert not [heard for heard in chat.of(Heard) if heard.may_be_meant]


def test_the_settings_stay_on_it_once_their_command_is_done(chat):
    chat.say("open harken settings")
    assert any(text.startswith("Name: computer") for _, text in captions(chat)[-1].lines)
    chat.say("speak faster")
    assert [text for _, text in captions(chat)[-1].lines] == [
        "✓ speak faster",
        "200 words a minute.",
    ]


def test_progress_is_shown_by_tenths_and_brings_no_old_line_back():
    writer = CaptionWriter()
    assert writer.follow(DownloadOffered("Say it.", False)).lines == (("reply", "Say it."),)
    writer._shown_until = -1.0
    assert writer.follow(Working("Downloading: 31%")) is None
    caption = writer.follow(Working("Downloading: 40%"))
    assert (caption.lines, caption.is_progress) == ((("reply", "Downloading: 40%"),), True)
