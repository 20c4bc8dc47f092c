from functools import cache

import numpy as np
import pytest
from helpers import speak

from assistant.language.lexicon.lexicon import Lexicon
from assistant.language.lexicon.phones import THIRDS
from assistant.support.units import HOP, STRIDE
from assistant.support.weights import SHIPPED
from assistant.training.augment import Augmenter, Background
from assistant.training.batches import UNLABELLED, batches
from assistant.training.corpus import Recording, full_scale_pcm
from assistant.training.examples import Examples
from assistant.training.frame_scorer import FrameScorer, read_acoustic_weights
from assistant.training.labels import Labelled, align
from assistant.training.noises import SoundLibrary

SENTENCE = "please open the second window on the left"


def recording(text, voice="slt"):
    return Recording("test", text, voice, full_scale_pcm(speak(text, voice)))


@cache
def labelled(text):
    scorer = FrameScorer.from_weights(read_acoustic_weights(SHIPPED))
    alignment = align(recording(text), scorer, Lexicon())
    return Labelled(recording(text), alignment.thirds, alignment.words)


def augmenter():
    chord = np.sin(np.outer(np.arange(80000), [0.1, 0.126, 0.15])).sum(axis=1)
    echo = np.zeros(900, "f")
    echo[[0, 800]] = 1, 0.3
    library = SoundLibrary(
        voices=[recording("we were all away for a year in Rome", "rms")],
        music=[Recording("test", "", "", full_scale_pcm(chord))],
        rooms=[echo],
    )
    return Augmenter(library, np.zeros(40, "f"), np.random.default_rng(0))


def examples(source, *texts):
    return Examples([labelled(text) for text in texts], source, np.random.default_rng(1), 60)


def beep(tempo):
    """Half a second of tone with 0.6 s of silence on each side, and the frames that it fills."""
    samples = np.pad(np.sin(np.arange(50 * HOP, dtype="f") / 2), 60 * HOP)
    return samples, slice(int(60 / tempo), int(110 / tempo))


@pytest.mark.parametrize("background", list(Background))
@pytest.mark.parametrize("tempo", [0.8, 1.2])
def test_the_sound_stays_under_its_labels_and_is_never_cut(background, tempo):
    source, (samples, speech), errors = augmenter(), beep(tempo), []
    for _ in range(15):
        heard = source.apply(samples, speech, tempo, background)
        assert heard.skipped_frames < speech.start
        assert heard.skipped_frames + len(heard.frames) >= speech.stop + 20
        tone = heard.frames.powers[:, 12:19].sum(axis=1)
        errors.append(heard.skipped_frames + np.argmax(tone > tone.max() / 5) - speech.start)
    assert np.median(np.abs(errors)) <= 1


def test_a_talker_is_labelled_as_silence_only_beside_the_louder_voice():
    source, (samples, speech), contexts, trails = augmenter(), beep(1), [], []
    for _ in range(30):
        heard = source.apply(samples, speech, 1, Background.TALKER)
        assert speech.start - heard.skipped_frames <= 9 * STRIDE  # the network's look-ahead
        trail = slice(speech.stop - heard.skipped_frames + 25, None)
        assert (heard.frames.energy_db[trail] <= heard.frames.level_db[trail] - 4).all()
        contexts.append(len(heard.context))
        trails.append(len(heard.frames.energy_db[trail]))
    assert min(contexts) == 0 and max(contexts) > 45
    assert np.median(trails) > 20


@pytest.mark.parametrize("background", [Background.TALKER, Background.MUSIC])
def test_a_background_fills_the_pause_after_the_speech_and_is_quieter(background):
    whistle = [Recording("test", "", "", full_scale_pcm(np.sin(np.arange(80000) * 0.9)))]
    library = SoundLibrary(voices=whistle, music=whistle)
    source = Augmenter(library, np.zeros(40, "f"), np.random.default_rng(0))
    samples, speech = beep(1)

    def whistle_down_db(background):
        found = []
        for _ in range(25):
            heard = source.apply(samples, speech, 1, background)
            powers, end = heard.frames.powers, speech.stop - heard.skipped_frames
            found.append(10 * np.log10(powers[:end].max() / powers[end + 20, 21:31].max()))
        return np.median(found)

    assert 2 < whistle_down_db(background) < 20 < whistle_down_db(Background.NONE)


def test_the_phones_of_an_example_match_its_frames():
    drawer = examples(augmenter(), SENTENCE)
    for example in (drawer.draw() for _ in range(80)):
        assert len(example.thirds) == len(example.frames)
        assert np.isfinite(example.frames.features).all()
        assert example.starts[0] == 0 and (np.diff(example.starts) >= 0).all()
        inside = (example.starts + 1).clip(0, len(example.thirds) - 1)
        assert (example.thirds[inside] // THIRDS == example.phones)[example.words >= 0].all()


def test_context_reaches_the_network_with_its_example_but_has_no_labels():
    source = augmenter()
    batch = next(batches(examples(source, SENTENCE), source, 2048))
    assert any(len(example.context) for _, example in batch.examples)
    expected = np.full(len(batch.thirds), UNLABELLED)
    for number, (steps, example) in enumerate(batch.examples, 1):
        frames = expected[steps.start * STRIDE : steps.stop * STRIDE]
        frames[:] = example.thirds[: len(frames)]
        owned = np.flatnonzero(batch.owner == number).tolist()
        assert owned == list(range(steps.start - len(example.context) // STRIDE, steps.stop))
    assert np.array_equal(batch.thirds, expected)


def test_spelled_letters_are_drawn_more_often_than_other_words():
    drawer = examples(augmenter(), "b d g", "bow day go")
    drawn = [drawer.draw_labels()[1] for _ in range(400)]
    [ee] = set(Lexicon().pronounce("e")[0])
    spoken = [phones for phones in drawn if phones.any()]
    assert np.mean([ee in phones for phones in spoken]) == pytest.approx(0.75, abs=0.08)
