"""Decides about sentences with free text, which only a transcript can supply."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from assistant.language.grammar.active import ActiveGrammars
from assistant.language.grammar.free_text import read_free_text
from assistant.language.grammar.meaning import Command
from assistant.language.grammar.typed import sentence_in
from assistant.recognition.policy.numbers import PolicyNumbers
from assistant.recognition.policy.verdict import Verdict
from assistant.recognition.results import Alternative, Reason, Result, Term
from assistant.speech.rescoring.scores import log_sigmoid
from assistant.speech.search.graph import Words
from assistant.text.transcript import Transcript

_TRANSCRIBED = "it was written down"


def decide_dictated_text(
    result: Result,
    transcript: Transcript | None,
    active_grammars: ActiveGrammars,
    numbers: PolicyNumbers,
) -> Result:
    """The transcript decides alone, whatever the caution: a refusal would lose the user's words."""
    if not transcript:
        return replace(result, reason=Reason.NO_TRANSCRIPT)
    if words := sentence_in(transcript.text, active_grammars):
        commands = active_grammars.interpret(words) or []
    else:
        words, commands = read_free_text(active_grammars, transcript)
    terms = [Term(_TRANSCRIBED, numbers.transcript_nats)]
    return _accepted(result, words, commands, terms) if commands else result


def decide_text_after_opening(
    verdict: Verdict, transcript: Transcript | None, terms: Sequence[Term], numbers: PolicyNumbers
) -> Result:
    """A command with free text, where no plain sentence was accepted.

    The first pass must have heard the same opening, or talk would pass for "find ..." whenever the
    transcriber slipped. `terms` are about the whole utterance.
    """
    refusal, active_grammars = verdict.result, verdict.context.active_grammars
    opening = verdict.n_best.openings.text
    is_sure = opening and opening.lead > numbers.sure_opening_nats
    if not transcript:
        is_wanted = is_sure and not refusal.close_calls
        return replace(refusal, reason=Reason.NO_TRANSCRIPT) if is_wanted else refusal
    words, commands = read_free_text(active_grammars, transcript)
    if not commands or sentence_in(
        transcript.text, active_grammars
    ):  # A plain one has been refused.
        return refusal
    if opening and opening.is_short and not (is_sure or refusal.addressed):
        opening = None
    doubt = 0.0 if opening and opening.words[:1] == words[:1] else -numbers.unheard_opening_nats
    own = Term(_TRANSCRIBED, numbers.transcript_nats), Term("its first words were unclear", doubt)
    result = _accepted(refusal, words, commands, [*own, *terms])
    return result if result.confidence >= verdict.context.caution else refusal


def _accepted(
    result: Result, words: Words, commands: Sequence[Command], terms: Sequence[Term]
) -> Result:
    confidence = float(np.exp(log_sigmoid(np.array(sum(term.log_odds for term in terms)))))
    text = " ".join(words)
    return replace(
        result,
        accepted=True,
        text=text,
        commands=tuple(commands),
        confidence=confidence,
        reason=None,
        alternatives=(Alternative(text, tuple(commands), confidence, 0),),
        terms=tuple(term for term in terms if term.log_odds),
        close_calls=(),
    )
