"""Score and transcribe with a loaded Whisper model. Only the worker process imports this."""

import json
import math
import threading
from collections import deque
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import ctranslate2
import numpy as np

from assistant.pretrained.protocol import WorkerError
from assistant.pretrained.whisper.beam_search import BeamSearch, Found, Vocabulary
from assistant.pretrained.whisper.biasing import Bias, Favoured
from assistant.pretrained.whisper.inference_windows import long_window, scoring_window, short_window
from assistant.pretrained.whisper.log_mel import FRAMES_PER_SECOND, log_mel
from assistant.pretrained.whisper.model_file import read_model_file
from assistant.pretrained.whisper.repeats import runaway_cut
from assistant.pretrained.whisper.results import LONGEST_SECONDS, SentenceScore, WhisperTranscript
from assistant.pretrained.whisper.tokenizer import WhisperTokenizer
from assistant.pretrained.whisper.tree_decoder import SoundKeys, TreeDecoder, softmax
from assistant.pretrained.whisper.word_fits import WordFitter
from assistant.support.units import SAMPLE_RATE, Floats, Seconds

_COMPUTE_TYPE = "auto"  # the fastest that the device has, which is 8-bit nearly everywhere
_CACHED_ENCODINGS = 4
_LEAST_PROBABILITY = 1e-37  # about the least that a 32-bit float holds
_PROMPT_TOKENS = 220  # with the special tokens, half of the decoder's 448 positions
_TEXT_TOKENS = 220
_TOKENS_PER_SECOND, _SPARE_TOKENS = 10, 10  # about twice what fast speech needs
# One step in ten of the silence is kept. With less weight, single words are written twice.
_SILENCE_STRIDE, _SILENCE_WEIGHT = 10, 15.0


@dataclass
class _Encoding:
    samples: Floats
    window_seconds: Seconds
    output: Any  # a StorageView of (1, steps, width), in main memory
    sound_keys: SoundKeys | None = None  # made when they are first needed


class LoadedWhisper:
    def __init__(self, folder: Path, device: str = "cpu", threads: int = 1) -> None:
        weights = read_model_file(folder / "model.bin")
        self.device = device
        self.aborted = threading.Event()  # Another thread sets it to end a search.
        self._model = ctranslate2.models.Whisper(
            str(folder), device, compute_type=_COMPUTE_TYPE, intra_threads=threads
        )
        self._decoder = TreeDecoder(weights, threads)
        self._bands = weights["encoder/conv1/weight"].shape[1]
        self._tokenizer = WhisperTokenizer(folder)
        self._fitter = WordFitter(self._tokenizer)
        task = ["en", "transcribe"] if self._model.is_multilingual else []
        names = ["startoftranscript", *task, "notimestamps"]
        self._start = [self._tokenizer.special(name) for name in names]
        self._start_of_prompt = self._tokenizer.special("startofprev")
        self._vocabulary = _vocabulary(folder, self._tokenizer)
        self._encodings: deque[_Encoding] = deque(maxlen=_CACHED_ENCODINGS)

    def score(
        self,
        samples: Floats,
        prompt: str,
        sentences: Sequence[str],
        window_seconds: Seconds | None = None,
        spellings: Mapping[str, Sequence[str]] | None = None,
    ) -> list[SentenceScore]:
        _check(samples)
        words = [[self._tokenizer.encode(f" {w}") for w in text.split()] for text in sentences]
        tokens = [[token for word in sentence for token in word] for sentence in words]
        if not tokens:
            return []
        if max(map(len, tokens)) > _TEXT_TOKENS:
            raise WorkerError(f"Whisper cannot score a sentence of over {_TEXT_TOKENS} tokens.")
        window = scoring_window(samples, window_seconds)
        force = self._force_as_tree if self.device == "cpu" else self._force_as_batch
        forced = force(self._encode(samples, window), self._prefix(prompt), tokens)
        return [
            self._sentence_score(text.split(), own, rows, spellings or {})
            for text, own, rows in zip(sentences, words, forced, strict=True)
        ]

    def transcribe(
        self,
        samples: Floats,
        prompt: str,
        window_seconds: Seconds | None = None,
        beam_size: int = 1,
        draft: str = "",
        favoured: Favoured | None = None,
        is_rough: bool = False,
    ) -> WhisperTranscript:
        _check(samples)
        limit = _SPARE_TOKENS + math.ceil(_TOKENS_PER_SECOND * len(samples) / SAMPLE_RATE)
        limit, prefix = min(limit, _TEXT_TOKENS), self._prefix(prompt)
        for window in self._windows_to_try(samples, window_seconds)[: 1 if is_rough else None]:
            encoding = self._encode(samples, window)
            self._raise_if_aborted()
            if self._has_own_search:
                sound, bias = self._with_silence(encoding), Bias(favoured or {}, self._tokenizer)
                search = BeamSearch(self._decoder, sound, self._vocabulary, bias, beam_size)
                found = search.run(prefix, limit, self._tokens(draft), self._raise_if_aborted)
            else:
                found = self._generate(encoding, prefix, limit, beam_size)
            if ended := len(found.tokens) < limit:
                break
        cut = runaway_cut(found.tokens, ended)
        return WhisperTranscript(
            self._tokenizer.decode(found.tokens[:cut]).strip(),
            found.mean_log_prob,
            found.no_speech_prob,
            runaway=not ended or cut is not None,
            doubts=self._doubts(found),
        )

    def _raise_if_aborted(self) -> None:
        if self.aborted.is_set():
            raise WorkerError("The transcript was no longer wanted.")

    @property
    def _has_own_search(self) -> bool:
        return self.device == "cpu" and self._decoder.is_quick

    def _doubts(self, found: Found) -> dict[str, float]:
        """Punctuation is left out. Of a word that comes twice, the greater doubt counts."""
        words: list[tuple[list[int], list[float]]] = []
        for token, log_prob in zip(found.tokens, found.log_probs, strict=False):
            piece = self._tokenizer.decode([token])
            if piece.startswith(" ") or not words:
                words.append(([], []))
            words[-1][0].append(token)
            words[-1][1].append(log_prob * any(map(str.isalnum, piece)))
        doubts = ((self._tokenizer.decode(tokens).strip(), -sum(own)) for tokens, own in words)
        return dict(sorted(doubts, key=lambda doubt: doubt[1]))

    def _generate(self, encoding: _Encoding, prefix: list[int], limit: int, size: int) -> Found:
        """CTranslate2's own search, for a GPU or a model in floats. It takes no draft or bias."""
        (result,) = self._model.generate(
            encoding.output,
            [prefix],
            beam_size=size,
            max_length=_max_length(prefix, limit),
            length_penalty=1,  # With none, a beam search likes to stop at the first full stop.
            return_scores=True,
            return_no_speech_prob=True,
        )
        tokens = result.sequences_ids[0]
        mean_log_prob = result.scores[0] * len(tokens) / (len(tokens) + (len(tokens) < limit))
        return Found(tokens, mean_log_prob, result.no_speech_prob)

    def _sentence_score(
        self,
        words: list[str],
        tokens: list[list[int]],
        distributions: list[Floats],
        spellings: Mapping[str, Sequence[str]],
    ) -> SentenceScore:
        targets = [*(token for word in tokens for token in word), self._tokenizer.end_of_text]
        *log_probs, end_log_prob = (
            math.log(max(row[token], _LEAST_PROBABILITY))
            for row, token in zip(distributions, targets, strict=True)
        )
        return SentenceScore(
            tuple(log_probs),
            tuple(index for index, word in enumerate(tokens) for _ in word),
            end_log_prob,
            self._fitter.word_fits(distributions, words, tokens, spellings),
            self._fitter.end_fit(distributions[-1]),
        )

    def _windows_to_try(self, samples: Floats, asked_seconds: Seconds | None) -> list[Seconds]:
        """A short window is what most often keeps Whisper from ending, so a longer one follows."""
        own_search = self._has_own_search
        first = short_window(samples) if own_search else long_window(samples)
        if asked_seconds:
            first = scoring_window(samples, asked_seconds)
        elif own_search and (cached := self._cached(samples)):
            first = max(encoding.window_seconds for encoding in cached)
        return sorted({first, max(first, long_window(samples) if own_search else LONGEST_SECONDS)})

    def _prefix(self, prompt: str) -> list[int]:
        """The prompt stands before the start of the transcript, as the text that came before."""
        if not (previous := self._tokens(prompt)):
            return self._start
        return [self._start_of_prompt, *previous[-_PROMPT_TOKENS:], *self._start]

    def _tokens(self, text: str) -> list[int]:
        return self._tokenizer.encode("".join(f" {word}" for word in text.split()))

    def _cached(self, samples: Floats) -> list[_Encoding]:
        return [each for each in self._encodings if np.array_equal(each.samples, samples)]

    def _encode(self, samples: Floats, window_seconds: Seconds) -> _Encoding:
        for encoding in self._cached(samples):
            if encoding.window_seconds == window_seconds:
                return encoding
        features = log_mel(samples, self._bands, round(window_seconds * FRAMES_PER_SECOND))
        output = self._model.encode(ctranslate2.StorageView.from_array(features[None]), to_cpu=True)
        self._encodings.append(_Encoding(samples, window_seconds, output))
        return self._encodings[-1]

    def _sound_keys(self, encoding: _Encoding) -> SoundKeys:
        if encoding.sound_keys is None:
            encoding.sound_keys = self._decoder.project_sound(_as_array(encoding.output)[0])
        return encoding.sound_keys

    def _with_silence(self, encoding: _Encoding) -> SoundKeys:
        """The sound's keys, and after them some from the silent end of a long window.

        Whisper was trained on 30 s. In a short window it finds no place at which the text ends, and
        says the phrase again. The silent end hardly depends on the speech, so it is encoded once.
        """
        own = self._sound_keys(encoding)
        return own.followed_by(self._silence, len(own.log_weights) // _SILENCE_STRIDE)

    @cached_property
    def _silence(self) -> SoundKeys:
        burst = np.random.default_rng(0).normal(0, 0.05, SAMPLE_RATE).astype(np.float32)
        output = _as_array(self._encode(burst, long_window(burst)).output)[0]
        return self._decoder.project_sound(
            output[_SILENCE_STRIDE - 1 :: _SILENCE_STRIDE], _SILENCE_WEIGHT
        )

    def _force_as_tree(
        self, encoding: _Encoding, prefix: list[int], sentences: list[list[int]]
    ) -> list[list[Floats]]:
        return self._decoder.distributions(self._sound_keys(encoding), prefix, sentences)

    def _force_as_batch(
        self, encoding: _Encoding, prefix: list[int], sentences: list[list[int]]
    ) -> list[list[Floats]]:
        """On a GPU, where repeated work costs little, make `generate` write out each sentence."""
        outputs = np.repeat(_as_array(encoding.output), len(sentences), axis=0)
        results = self._model.generate(
            ctranslate2.StorageView.from_array(outputs),
            [prefix + sentence for sentence in sentences],
            beam_size=1,
            max_length=_max_length(prefix, max(map(len, sentences)) + 1),
            suppress_blank=False,
            suppress_tokens=[],
            return_logits_vocab=True,
        )
        return [
            list(softmax(np.stack([_as_array(step).ravel() for step in steps])))
            for sentence, result in zip(sentences, results, strict=True)
            for steps in [result.logits[0][: len(sentence) + 1]]
        ]


def _vocabulary(folder: Path, tokenizer: WhisperTokenizer) -> Vocabulary:
    config, end = json.loads((folder / "config.json").read_bytes()), tokenizer.end_of_text
    return Vocabulary(
        end_of_text=end,
        start_of_transcript=tokenizer.special("startoftranscript"),
        no_speech=tokenizer.special("notimestamps") - 1,  # Its name differs from model to model.
        suppressed=[token for token in config.get("suppress_ids") or () if token < end],
        suppressed_at_start=config.get("suppress_ids_begin") or (),
    )


def _check(samples: Floats) -> None:
    seconds = len(samples) / SAMPLE_RATE
    if seconds > LONGEST_SECONDS:
        raise WorkerError(
            f"Whisper hears at most {LONGEST_SECONDS:.0f} s at a time, and was given "
            f"{seconds:.1f} s. Cut the sound at a pause."
        )
    if not np.isfinite(samples).all():
        raise WorkerError("The sound has samples that are not numbers. Check the recording.")


def _max_length(prefix: list[int], new_tokens: int) -> int:
    """CTranslate2's limit counts all of the prefix but one token, and lets only half be new."""
    return max(2 * new_tokens, len(prefix) - 1 + new_tokens)


def _as_array(view: Any) -> Floats:
    if view.device != "cpu":
        view = view.to_device(ctranslate2.Device.cpu)
    return np.array(view.to(ctranslate2.DataType.float32))
