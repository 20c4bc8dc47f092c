"""Feeds an engine with synthetic speech, through the same path as a microphone."""

import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from assistant.audio.synthesis import synthesise
from assistant.runtime.engine import Engine
from assistant.support.messages.events import MicrophoneState, Notice
from assistant.support.messages.requests import Publish
from assistant.support.units import SAMPLE_RATE, Floats

SCRIPT = (
    "computer, what time is it",
    "computer, start listening",
    "set a timer",
    "five minutes",
    "make it ten minutes",
    "I wonder whether it will rain this afternoon",
    "open the browser",
    "scroll down three times",
    "close the window",
    "yes please",
    "what is twelve times seven",
    "go to sleep",
)
_BLOCK = SAMPLE_RATE * 90 // 1000
_PAUSE_SECONDS = 1.8
_WORDS_PER_MINUTE = 150


def perform_demo(engine: Engine, paced: bool) -> None:
    """When `paced`, it runs in real time and then keeps the engine going for typed commands."""
    rng = np.random.default_rng(0)
    if paced:
        engine.send(Publish(MicrophoneState("generated speech", working=True)))

    def play(speech: Floats) -> None:
        samples = np.pad(speech, (_BLOCK * 4, int(_PAUSE_SECONDS * SAMPLE_RATE)))
        samples += rng.standard_normal(len(samples), np.float32) * np.float32(3e-4)
        for start in range(0, len(samples), _BLOCK):
            due = time.monotonic() + paced * _BLOCK / SAMPLE_RATE
            if engine.stopped:
                return
            if not engine.muted:
                engine.feed(samples[start : start + _BLOCK])
            while (wait := due - time.monotonic()) > 0:
                engine.pump(wait)

    pool = ThreadPoolExecutor(1)
    try:
        for voice in [pool.submit(synthesise, text, _WORDS_PER_MINUTE) for text in SCRIPT]:
            if not engine.stopped:
                play(voice.result())
    finally:
        pool.shutdown(wait=False, cancel_futures=True)
    engine.finish()
    if paced:
        engine.send(
            Publish(Notice("The demo is over. Type a command, or quit with Ctrl+Q.", False))
        )
        while not engine.stopped:
            engine.pump(0.25)
