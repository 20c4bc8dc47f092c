import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from utterances import COMPILER, GRAMMAR, GRAPH, planted

from assistant import Grammar
from assistant.language.lexicon.lexicon import Lexicon
from assistant.language.lexicon.phones import HOLD, N_PHONES, N_STATES, N_THIRDS, parse_phones
from assistant.speech.backends.cpu.matching import string_path
from assistant.speech.search.alignment import NO_WORD, AlignmentGraph
from assistant.speech.search.decoder import Decoder
from assistant.speech.search.graph import GraphCompiler, SearchGraph
from assistant.speech.search.phone_loop import PhoneLoop, phone_posteriors


def decode(scores, graph=GRAPH, **limits):
    decoder = Decoder(graph, **limits)
    decoder.push(scores)
    return decoder


@pytest.mark.parametrize("phones", ["G OW AW T N AW", "AH M SIL G OW SIL AH M SIL AW T N AW SIL"])
def test_a_planted_sentence_comes_back_through_pauses_and_hesitations(phones):
    best, *rivals = decode(planted(phones), width=60.0).best_sentences(50, width=26)
    assert best.words == ("go", "out", "now")
    assert ("no", "out", "now") in [rival.words for rival in rivals]
    assert all(rival.score < best.score for rival in rivals)


def test_an_unfinished_path_is_a_partial_result_and_no_sentence():
    decoder = decode(planted("G OW SIL"), width=8.0)
    assert (decoder.best_path().words, decoder.best_path().complete) == (("go",), False)
    assert decoder.best_sentences(5) == []


def test_supposing_leaves_no_trace():
    scores = planted("G OW AH P")
    decoder = decode(scores[:7])
    with decoder.tentatively(planted("N OW AW T")):
        assert decoder.best_path().words[-1] == "out"
    decoder.push(scores[7:])
    assert decoder.best_sentences(4) == decode(scores).best_sentences(4)


def full_viterbi(scores):
    """Over (grammar state reached, phones still to say, last phone), with no pruning."""
    graph, best = GRAMMAR.graph, {(0, (), 0): 0.0}
    for row in scores:
        moves = []
        for (state, rest, last), score in best.items():
            moves.append(((state, rest, last), score + row[HOLD + last]))
            ways = [(state, rest, 0.0)]
            if not rest:
                cost = np.log(len(graph.arcs[state]) + (state in graph.finals))
                ways = [(state, (0,), 0.0)] * (last != 0)
                ways += [(state, phones, 7.0) for phones in COMPILER.sounds(("<hesitation>",))]
                for word, target in graph.arcs[state].items():
                    ways += [(target, phones, cost) for phones in COMPILER.sounds((word,))]
            for target, (phone, *more), cost in ways:
                total = score - cost + row[last * N_PHONES + phone]
                moves.append(((target, tuple(more), phone), total))
        best = dict(sorted(moves, key=lambda move: move[1]))
    return max(s for (state, rest, _), s in best.items() if state in graph.finals and not rest)


@given(st.integers(0, 10**6), st.integers(6, 25))
def test_a_wide_beam_equals_full_viterbi(seed, steps):
    scores = np.random.default_rng(seed).normal(0, 4, (steps, N_STATES)).astype("f")
    found = decode(scores, width=1e4, max_tokens=10**5).best_sentences(1)
    assert found[0].score == pytest.approx(full_viterbi(scores), abs=1e-2)


def test_a_long_list_does_not_pull_toward_its_intent():
    grammar = Grammar('%declare NAME\nstart: NAME -> call | "go" -> go')
    grammar.fill("NAME", ["goe", *(f"name {n}" for n in range(99))])
    go, goe = decode(planted("G OW"), SearchGraph(grammar.graph, COMPILER)).best_sentences(2)
    assert (go.words, go.score - goe.score) == (("go",), pytest.approx(np.log(100), abs=1e-3))


def test_the_phone_loop_sums_over_every_path():
    rng = np.random.default_rng(0)
    trigram = rng.dirichlet(np.ones(N_PHONES), (N_PHONES, N_PHONES)).astype("f")
    scores = rng.normal(-3, 1, (3, N_STATES)).astype("f")
    total = held = 0.0
    for path in itertools.product(range(-1, N_PHONES), repeat=3):  # -1 holds
        a, b, weight = 0, 0, 1.0
        for row, c in zip(np.exp(scores), path, strict=True):
            weight *= row[HOLD + b] if c < 0 else trigram[a, b, c] * row[b * N_PHONES + c]
            a, b = (a, b) if c < 0 else (b, c)
        total, held = total + weight, held + weight * (path[1] < 0)
    posteriors = phone_posteriors(scores, trigram)
    assert posteriors.log_total == pytest.approx(np.log(total), abs=1e-3)
    assert 1 - posteriors.begins[1].sum() == pytest.approx(held / total, abs=1e-3)
    assert PhoneLoop.start(trigram).after(scores).log_total == pytest.approx(
        np.log(total), abs=1e-3
    )


def test_alignment_finds_the_variant_the_pause_and_each_state():
    thirds = np.repeat([3 * p + s for p in (0, 5, 0, 7, 8) for s in range(3)], 3)
    scores = np.random.default_rng(0).normal(-5, 1, (len(thirds), N_THIRDS)).astype("f")
    scores[np.arange(len(thirds)), thirds] = 0
    transcript = AlignmentGraph([[(4,), (5,)], [(7, 8)]])
    alignment = transcript.align(scores)
    assert alignment.thirds.tolist() == thirds.tolist()
    assert alignment.words[::9].tolist() == [NO_WORD, 0, NO_WORD, 1, 1]
    assert transcript.align(scores[:8]) is None


def test_a_list_that_grows_and_shrinks_is_searched_as_it_stands():
    grammar, compiler = Grammar("%declare NAME\nstart: NAME -> call"), GraphCompiler(Lexicon())
    for names in (["no"], ["no", "go"], ["so", "no"]):
        grammar.fill("NAME", names)
        found = decode(planted("G OW"), SearchGraph(grammar.graph, compiler), width=99.0)
        assert {s.words[0] for s in found.best_sentences(9, 99)} == set(names)


@pytest.mark.parametrize("ends_in_silence", [False, True])
def test_a_string_of_phones_is_laid_where_it_was_said(ends_in_silence):
    scores = planted("G OW AH P" + " SIL" * ends_in_silence)
    places = np.empty(len(scores), np.int32)
    string_path(scores, np.array([0, *parse_phones("G OW AH P"), 0], np.int32), places)
    assert places.tolist() == np.repeat(range(5 + ends_in_silence), 3).tolist()
