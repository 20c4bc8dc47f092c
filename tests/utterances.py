"""Small grammars and planted utterances that several packages' tests decode."""

import numpy as np
from helpers import room

from assistant import Command, Grammar, Result
from assistant.language.lexicon.lexicon import Lexicon
from assistant.language.lexicon.phones import HOLD, N_PHONES, N_STATES, parse_phones
from assistant.recognition.bundle import ModelBundle
from assistant.recognition.listener import Listener
from assistant.speaker.learning.hearing import hear
from assistant.speech.search.graph import GraphCompiler, SearchGraph

MODELS = ModelBundle()
ROBOT = Grammar("""
%import spoken.number
start: "go" way number ("meters" | "feet") -> move | "stop" -> stop | "turn" way "slowly"? -> turn
way: "forward" | "backward" | "left" | "right"
""")
FORWARD = (Command("move", {"way": "forward", "number": 10}),)
COMPILER = GraphCompiler(Lexicon())
GRAMMAR = Grammar('start: ("go" | "no") ("up" | "out" "now"?)+ -> go')
GRAPH = SearchGraph(GRAMMAR.graph, COMPILER)


def planted(phones, seed=0):
    """Noise in which the phones, three steps each, stand out."""
    states, last = [HOLD] * 3, 0
    for phone in parse_phones(phones):
        states += [last * N_PHONES + phone, HOLD + phone, HOLD + phone]
        last = phone
    scores = np.random.default_rng(seed).normal(-6, 1, (len(states), N_STATES)).astype("f")
    scores[np.arange(len(states)), states] = 0
    return scores


def listen(recognizer, samples, block=1600, kind=Result):
    listener = Listener(recognizer)
    events = [
        e for i in range(0, len(samples), block) for e in listener.push(samples[i : i + block])
    ]
    return [e for e in (*events, *listener.push(samples[:0], last=True)) if isinstance(e, kind)]


def evidence_of(*parts):
    """What the first pass makes of these texts or samples."""
    return hear(MODELS.acoustic, room(0.3, *parts, 0.3)).evidence
