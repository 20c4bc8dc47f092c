"""Whisper's features and tokens, and the search for loops."""

import math

import numpy as np
import pytest
from pretrained_rig import TEST_CACHE
from scipy.signal import get_window

from assistant.pretrained.download import DownloadError, download_file, find_remote_file
from assistant.pretrained.whisper.log_mel import log_mel, mel_filters
from assistant.pretrained.whisper.repeats import first_round_end
from assistant.pretrained.whisper.tokenizer import WhisperTokenizer


def defined_log_mel(samples, bands, frames):
    def hertz(mel):
        return 200 * mel / 3 if mel < 15 else 1000 * 6.4 ** ((mel - 15) / 27)

    edges = [hertz(mel) for mel in np.linspace(0, 15 + 27 * math.log(8, 6.4), bands + 2)]
    filters = [
        np.interp(np.arange(201) * 40, edges[n : n + 3], [0, 2 / (edges[n + 2] - edges[n]), 0])
        for n in range(bands)
    ]
    signal = np.pad(np.pad(samples, (0, frames * 160 - len(samples))), 200, mode="reflect")
    basis = np.exp(-2j * np.pi * np.outer(range(201), range(400)) / 400) * get_window("hann", 400)
    power = [abs(basis @ signal[160 * frame :][:400]) ** 2 for frame in range(frames)]
    logs = np.log10(np.maximum(filters @ np.transpose(power), 1e-10))
    return (np.maximum(logs, logs.max() - 8) + 4) / 4


@pytest.mark.parametrize("bands", [80, 128])
@pytest.mark.parametrize("length", [0, 1, 199, 5001, 15_000])
def test_log_mel_is_as_defined(bands, length):
    samples = np.random.default_rng(0).normal(0, 0.1, length).astype(np.float32)
    expected = defined_log_mel(samples, bands, 100)
    np.testing.assert_allclose(log_mel(samples, bands, 100), expected, atol=1e-5)


def test_the_first_filter_has_whispers_published_weight():
    assert mel_filters(80)[0, :3] == pytest.approx([0, 0.02486259, 0], abs=1e-8)


TEXTS = [
    " Set a timer for 25 minutes, then 1,000.50 or 07:30.",
    " I'd say it's what they're after; DON'T we've... (snake_case) __init__ a_1",
    " K, U, B. kubernetes xkcdqwrt antidisestablishmentarianism aaaaaaa",
    " Déjà vu, naïve Straße, Привет, 日本語 🙂 “quoted” — €5",
    "two  spaces\tand\n\nlines ",
]


def test_tokens_are_those_of_hugging_faces_tokenizer(whisper_tiny):
    tokenizers = pytest.importorskip("tokenizers")
    if not (path := TEST_CACHE / "tokenizer.json").exists():
        try:
            remote = find_remote_file("openai/whisper-tiny", path.name)
            download_file(remote, TEST_CACHE, lambda: None)
        except DownloadError as error:
            pytest.skip(str(error))
        remote.path_in(TEST_CACHE).rename(path)
    theirs = tokenizers.Tokenizer.from_file(str(path))
    theirs = theirs.compile() if hasattr(theirs, "compile") else theirs  # since version 1.0
    ours = WhisperTokenizer(whisper_tiny.folder)
    for text in TEXTS:
        assert ours.encode(text) == list(theirs.encode(text, add_special_tokens=False).ids)
        assert ours.decode(ours.encode(text)) == text


def test_text_is_never_read_as_a_special_token(whisper_tiny):
    tokenizer = WhisperTokenizer(whisper_tiny.folder)
    assert max(tokenizer.encode("<|endoftext|><|startofprev|> \ud800")) < tokenizer.end_of_text


@pytest.mark.parametrize(
    ("text", "rounds", "span", "kept"),
    [
        ("xyabcabcabcab", 3, 9, "xyabc"),
        ("xaaaaaay", 2, 6, "xa"),
        ("xaaaaay", 2, 6, None),
        ("abcabcx", 3, 4, None),
        ("abcxabc", 2, 4, None),
        ("", 2, 4, None),
    ],
)
def test_a_loop_is_cut_after_its_first_round(text, rounds, span, kept):
    assert first_round_end(list(text.encode()), rounds, span) == (kept and len(kept))
