import sys
from dataclasses import replace

import numpy as np
import pytest
import soundfile
import soxr
from helpers import Chat, harken, known_failure, room, speak, write
from utterances import MODELS

from assistant import Grammar, HarkenError, Recognizer, Result
from assistant.language.lexicon.lexicon import Lexicon
from assistant.language.lexicon.phones import PHONE_INDEX
from assistant.recognition.listener import Listener, Onset
from assistant.speaker.learning import adaptation, schedule, teacher
from assistant.speaker.learning.online import OnlineAdaptation
from assistant.speaker.learning.reading import ReadingPlan
from assistant.speaker.learning.voice import load_voice
from assistant.speaker.profiles.profile import Profile
from assistant.speech.frontend.stream import FrontEnd
from assistant.support.messages.events import Status
from assistant.support.weights import SHIPPED, load_weights

PHRASES = (SHIPPED / "phrases.txt").read_text().splitlines()


def odd_voice(text):
    """A speaker far smaller than any in training."""
    return room(0.3, soxr.resample(speak(text), 16000, 11800), 0.3)


def errors(voice):
    aligned = [
        adaptation.align_reading(MODELS.acoustic, odd_voice(text), text, Lexicon())
        for text in PHRASES[-8:]
    ]
    return adaptation.score_model(voice.model, voice.warp, list(filter(None, aligned))).errors


@pytest.fixture
def profile():
    return Profile("default", print)


@pytest.mark.slow
def test_adapting_helps_on_unread_phrases_and_rolls_back(profile, tmp_path):
    rows = ["path\ttext", "0.wav\tthis is not at all what the recording holds"]
    for number, text in enumerate(PHRASES[:12]):
        soundfile.write(tmp_path / f"{number}.wav", odd_voice(text), 16000)
        rows.append(f"{number}.wav\t{text}")
    before = errors(load_voice(profile, Lexicon(), models=MODELS))
    done = harken("adapt", write(tmp_path / "m.tsv", "\n".join(rows)))
    assert done.stdout.startswith("Adapted.")
    assert "did not match" in done.stdout
    assert errors(load_voice(profile, Lexicon(), models=MODELS)) < 0.75 * before
    assert harken("adapt", "--roll-back").returncode == 0
    assert errors(load_voice(profile, Lexicon(), models=MODELS)) == before
    assert not list(profile.folder.glob("takes/*"))
    assert "no adaptation" in harken("adapt", "--roll-back").stderr


@pytest.mark.slow
def test_adapting_needs_no_torch(profile, monkeypatch):
    monkeypatch.setitem(sys.modules, "torch", None)  # The child process is started so too.
    spoken = [(odd_voice(text), text) for text in PHRASES[:6]]
    assert teacher.adapt(profile, spoken, Lexicon(), print, models=MODELS).kept
    voice = load_voice(profile, Lexicon(), models=MODELS)
    assert voice.warp < 1
    assert not np.allclose(voice.model.changes["taps"], load_weights("acoustic")["taps"])


def test_an_adaptation_that_is_worse_is_not_kept(profile, monkeypatch):
    ruined = {"taps": load_weights("acoustic")["taps"][:, ::-1].copy()}
    monkeypatch.setattr(adaptation, "fit_network", lambda *_: ruined)
    outcome = teacher.adapt(
        profile, [(speak(t), t) for t in PHRASES[:5]], Lexicon(), print, models=MODELS
    )
    assert not outcome.kept
    assert not profile.folder.exists()


def test_the_reading_turns_to_the_sounds_that_depart():
    plan, text = (
        ReadingPlan(Lexicon(), models=MODELS),
        "the zebra and the zoo use easy lazy rosy busy puzzles",
    )
    lisped = "the thebra and the thoo yooth eethy laythy rothy bithy puthels"
    lesson = adaptation.align_reading(MODELS.acoustic, speak(lisped), text, Lexicon())
    plan.note(lesson)
    departure = plan._departure / plan._count
    assert departure[PHONE_INDEX["Z"]] > departure[PHONE_INDEX["IY"]]
    plan._departure[PHONE_INDEX["OY"]] = 5
    assert plan.take_next_phrase() == "The noisy boys pointed at a coin."


def test_the_reading_as_a_dialogue(monkeypatch):
    monkeypatch.setattr(adaptation, "fit_network", lambda *_: {})
    monkeypatch.setattr("assistant.dialogue.teaching.PHRASES_READ", 5)
    chat = Chat(dry_run=False)
    chat.say("adapt to my voice")
    chat.hear("something else entirely, which nobody asked for")
    assert "did not match" in chat.replies[-2]
    while question := chat.of(Status)[-1].question:
        chat.hear(question.partition(": ")[2])
    chat.engine.finish()
    assert chat.replies[-1].startswith("Adapted.")


@pytest.mark.parametrize("consent", [False, True])
def test_sound_is_kept_only_with_consent(home, profile, consent):
    write(home / "settings.toml", f"learn_from_use = {str(consent).lower()}")
    chat = Chat(dry_run=False, awake=True)
    chat.hear("what is fifty plus two", 2, "what time is it", 2, "what is fifteen plus two")
    chat.say("no, I said what is fifty plus two")
    assert [r.text for r in profile.read().pending] == ["what is fifty plus two"] * consent
    assert bool(list(home.rglob("*.flac"))) == consent


def listening(profile):
    recognizer = Recognizer(Grammar('start: "open the yellow window" -> open'))
    listener, habits = Listener(recognizer), OnlineAdaptation(profile, recognizer)
    habits.attach(listener)
    return listener, habits


def test_the_gate_learns_a_rooms_noise_and_keeps_that(profile):
    rumble = np.cumsum(np.random.default_rng(0).standard_normal((10, 2400)), axis=1)
    thumps = room(*(part for one in rumble for part in (one * np.hanning(2400) / 500, 2)))

    def open_frames(habits):
        return FrontEnd(MODELS.acoustic.reference, habits.tables).push(thumps)[1].sum()

    listener, habits = listening(profile)
    before = open_frames(habits)
    for _ in range(6):
        list(listener.push(thumps))
    habits.save()
    listener, habits = listening(profile)
    assert open_frames(habits) < 0.95 * before
    events = listener.push(room("open the yellow window", 1))
    assert [event.accepted for event in events if isinstance(event, Result)] == [True]


def test_the_gate_learns_to_stay_shut_for_a_sound_that_keeps_coming(request, profile):
    time = np.arange(2400) / 16000
    ring = sum(np.sin(2 * np.pi * hz * time) for hz in range(300, 3000, 300))
    chirps = room(*[0.01 * ring * np.hanning(2400), 2] * 10)

    def openings(listener):
        return sum(isinstance(event, Onset) for event in listener.push(chirps))

    listener, habits = listening(profile)
    assert openings(listener) >= 5
    for _ in range(6):
        openings(listener)
    habits.save()
    request.applymarker(known_failure("after seventy of these chirps, each still opens the gate"))
    assert openings(listening(profile)[0]) <= 2


def test_the_warp_follows_the_speaker(profile):
    listener, habits = listening(profile)
    for text in PHRASES[:14]:
        habits.note_command(odd_voice(text), text.split(), listener)
    assert habits._warp < 1


@pytest.mark.parametrize(
    ("errors", "loss", "verdict", "figures"),
    [
        (12, 20, "Adapted. Certainty", "60.7% before, 81.9% after"),
        (6, 70, "nothing was changed. Certainty", "60.7% before, 49.7% after"),
        (30, 20, "nothing was changed. Sounds misheard", "9.0% before, 30.0% after"),
    ],
)
def test_the_figure_shown_is_the_one_that_decided(errors, loss, verdict, figures):
    before, after = (
        adaptation.HeldBackScore(9, 100, 50),
        adaptation.HeldBackScore(errors, 100, loss),
    )
    text = str(teacher.AdaptationOutcome(after.no_worse_than(before), before, after, 0))
    assert verdict in text
    assert figures in text


def test_adapting_from_use_backs_off_across_restarts_and_recovers(monkeypatch):
    def keep_until_due():
        for count in range(1, 500):
            profile = Profile("default", pytest.fail)
            teacher.keep_reading(profile, rng.standard_normal(99), "stop")
            if schedule.adaptation_due(profile):
                return count

    def adapt(spoken=()):
        profile = Profile("default", pytest.fail)
        return teacher.adapt(profile, spoken, Lexicon(), print, models=MODELS)

    rng, waits = np.random.default_rng(0), []
    monkeypatch.setattr(adaptation, "fit_network", lambda *_: {})
    with monkeypatch.context() as patch:
        patch.setattr(teacher, "align_stored_readings", lambda *_: {})
        for _ in range(3):
            waits.append(keep_until_due())
            with pytest.raises(HarkenError, match="Adapting needs"):
                adapt()
    assert waits == [25, 50, 100]
    Profile("default", pytest.fail).change(lambda now: replace(now, pending=()))
    monkeypatch.setattr(adaptation, "fit_warp", lambda *_: 1.0)  # no change, and so no worse
    assert adapt([(speak(text), text) for text in PHRASES[:4]]).kept
    assert keep_until_due() == 25


def test_a_rejected_adaptation_from_use_is_not_due_again_at_once(profile, monkeypatch):
    monkeypatch.setattr(schedule, "_READINGS_PER_ATTEMPT", 4)
    ruined = {"taps": load_weights("acoustic")["taps"][:, ::-1].copy()}
    monkeypatch.setattr(adaptation, "fit_network", lambda *_: ruined)
    for text in PHRASES[:4]:
        teacher.keep_reading(profile, speak(text), text)
    assert schedule.adaptation_due(profile)
    assert not teacher.adapt(profile, [], Lexicon(), print, models=MODELS).kept
    teacher.keep_reading(profile, speak(PHRASES[4]), PHRASES[4])
    assert not schedule.adaptation_due(profile)
