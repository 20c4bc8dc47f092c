"""PocketSphinx 5 at its best: a compact JSGF grammar, and no lattice pass."""

import sys
from pathlib import Path

import numpy as np
from pocketsphinx import Decoder

from assistant import Grammar
from assistant.audio.files import read_file
from assistant.language.grammar.syntax import (
    START,
    Alias,
    Choice,
    Node,
    Phrase,
    Repeat,
    Sequence,
    Use,
)
from assistant.language.lexicon.phones import format_phones
from assistant.support.units import Floats


def _jsgf(node: Node) -> str:
    match node:
        case Phrase(words):
            return " ".join(words)
        case Use(rule):
            return f"<{rule}>"
        case Sequence(items):
            return " ".join(map(_jsgf, items))
        case Choice(items):
            return f"({' | '.join(map(_jsgf, items))})"
        case Repeat(item, least, most):
            return {(0, 1): "[{}]", (0, None): "({})*", (1, None): "({})+"}[least, most].format(
                _jsgf(item)
            )
        case Alias(item):
            return _jsgf(item)
    raise NotImplementedError("live lists have no JSGF form")


def to_jsgf(grammar: Grammar) -> str:
    rules = grammar.rules.bodies.items()
    lines = [f"{'public ' * (name == START)}<{name}> = {_jsgf(body)};" for name, body in rules]
    return "\n".join(["#JSGF V1.0;", "grammar task;", *lines, ""])


def to_pcm(samples: Floats) -> bytes:
    return bytes((samples / max(1.0, float(np.abs(samples).max())) * 32767).astype("<i2").tobytes())


class PocketSphinx:
    def __init__(self, grammar: Grammar) -> None:
        self._decoder = decoder = Decoder(lm=None, bestpath=False, loglevel="FATAL")
        for word in grammar.graph.words():
            if not decoder.lookup_word(word):
                from assistant.language.lexicon.lexicon import Lexicon

                decoder.add_word(word, format_phones(Lexicon().pronounce(word)[0]))
        decoder.add_jsgf_string("task", to_jsgf(grammar))
        decoder.activate_search("task")

    def hear(self, *blocks: Floats) -> str:
        self._decoder.start_utt()
        for block in blocks:
            self._decoder.process_raw(to_pcm(block), full_utt=len(blocks) == 1)
        self._decoder.end_utt()
        hypothesis = self._decoder.hyp()
        return str(hypothesis.hypstr) if hypothesis else ""


if __name__ == "__main__":  # GRAMMAR FILE...
    peer = PocketSphinx(Grammar.load(sys.argv[1]))
    for name in sys.argv[2:]:
        print(peer.hear(read_file(Path(name))))
