"""Decides about an utterance from its sound.

It adds up named terms, each in log odds, for the claim that a sentence of the grammar was said.
That probability is shared out among the meanings of the N best, and the best meaning is accepted
if its share reaches the user's caution. Its numbers are in `assistant/data/policy.toml`.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

import numpy as np

from assistant.language.grammar.active import ActiveGrammars
from assistant.language.grammar.meaning import Command
from assistant.language.lexicon.words import split_words
from assistant.recognition.policy.free_text import decide_dictated_text, decide_text_after_opening
from assistant.recognition.policy.measures import OwnMeasures
from assistant.recognition.policy.numbers import PolicyNumbers
from assistant.recognition.policy.stretches import StretchChecks
from assistant.recognition.policy.verdict import (
    NO_JUDGEMENT,
    Judgement,
    NBest,
    Opinion,
    UtteranceContext,
    Verdict,
)
from assistant.recognition.results import Alternative, Reason, Result, TalkTerm, Term, doubt_reason
from assistant.recognition.spelling import spells_a_word
from assistant.speech.frontend.surroundings import RecentTalk
from assistant.speech.rescoring.evidence import Evidence
from assistant.speech.rescoring.rescorer import Candidate, TaughtMatch, in_grammar_odds
from assistant.speech.rescoring.scores import log_sigmoid
from assistant.speech.search.decoder import Sentence
from assistant.support.units import Floats


class AcceptancePolicy:
    def __init__(self, numbers: PolicyNumbers, rescoring_weights: Mapping[str, Floats]) -> None:
        self.numbers, self._weights = numbers, rescoring_weights

    def decide_command(
        self, n_best: NBest, context: UtteranceContext, judgement: Judgement = NO_JUDGEMENT
    ) -> Verdict:
        """A sentence of the grammars, or else an opening such as "search for" with free text."""
        verdict = self._decide_sentence(n_best, context, judgement)
        if verdict.result.accepted or verdict.result.reason is Reason.NO_SPEECH:
            return verdict
        # Any words fit a slot of free text, so talk passes for it twice as easily.
        talk = self._talk_term(context.recent_talk, context.cut_out)
        terms = self._invited_term(context), Term(talk.name, 2 * talk.log_odds)
        result = decide_text_after_opening(verdict, judgement.transcript, terms, self.numbers)
        return replace(verdict, result=result)

    def decide_dictation(
        self, n_best: NBest, context: UtteranceContext, judgement: Judgement = NO_JUDGEMENT
    ) -> Verdict:
        """The transcript, unless the whole utterance is a command. Nothing is ever asked."""
        verdict = self._decide_sentence(n_best, context, judgement)
        boundary = judgement.transcript.boundary if judgement.transcript else None
        result = replace(verdict.result, close_calls=(), may_be_dictation=True, boundary=boundary)
        if not result.accepted and result.reason is not Reason.NO_SPEECH:
            active_grammars = context.active_grammars
            result = decide_dictated_text(
                result, judgement.transcript, active_grammars, self.numbers
            )
        return replace(verdict, result=result)

    def measure(
        self, evidence: Evidence, candidate: Candidate, checks: StretchChecks
    ) -> OwnMeasures:
        """Wrong sounds and words take time to find, and are sought only where they can matter."""
        measures = OwnMeasures(
            in_grammar_odds(self._weights, evidence, candidate),
            lead=candidate.sentence.score - evidence.free.log_total,
            rival_sound=0.0,
            word_deficit=0.0,
            phones=int(candidate.aligned.spoken.sum()),
        )
        is_hopeless = _total(measures.terms(self.numbers.alone)) < self.numbers.hopeless_nats
        if not candidate.part_scores or (is_hopeless and not candidate.taught):
            return measures
        rival_sound = checks.rival_sound(range(len(candidate.sentence.tokens)))
        return replace(measures, rival_sound=rival_sound, word_deficit=checks.word_deficit())

    def is_worth_judging(self, result: Result) -> bool:
        """Whether a scorer could still have the result accepted."""
        odds = _total(result.terms)
        return bool(result.alternatives) and odds > self.numbers.scorer_skip_below_nats

    def close_calls(
        self, meanings: Sequence[Alternative], caution: float
    ) -> tuple[Alternative, ...]:
        """The meanings worth asking about: two that are close, one that is nearly sure, or none."""
        if not meanings:
            return ()
        best = meanings[0].confidence
        if len(meanings) > 1 and meanings[1].confidence >= self.numbers.ask_rival_ratio * best:
            return tuple(meanings[:2]) if best + meanings[1].confidence >= caution else ()
        is_nearly_sure = self.numbers.ask_share_of_caution * caution <= best < caution
        return (meanings[0],) if is_nearly_sure else ()

    def was_talk(self, result: Result) -> bool:
        """Whether a result shows that someone is talking, which makes the next one less likely."""
        is_long = result.end - result.start > self.numbers.talk_min_seconds
        return is_long and result.confidence < self.numbers.talk_max_confidence

    def gains_if_cut_out(self, recent: RecentTalk) -> bool:
        """Whether a near voice would escape a penalty by being recognised alone."""
        return self._talk_term(recent, True).log_odds > self._talk_term(recent, False).log_odds

    def _decide_sentence(
        self, n_best: NBest, context: UtteranceContext, judgement: Judgement
    ) -> Verdict:
        """The verdict on the N best, none of which holds free text."""
        ranked = self._rank(n_best.candidates, judgement.opinions)
        times = (context.start + time for time in n_best.evidence.speech_times())
        start, end = (min(max(0.0, time), context.ends_by) for time in times)
        heard = judgement.transcript.text if judgement.transcript else None
        result = Result(False, reason=Reason.NOT_A_COMMAND, start=start, end=end, heard=heard)
        result = replace(result, marks=judgement.transcript.marks if judgement.transcript else ())
        result = replace(result, addressed=context.invited or _is_named(n_best, heard, context))
        if start == end and (context.caution or not ranked):
            return Verdict(replace(result, reason=Reason.NO_SPEECH), n_best, context)
        if ranked:
            terms = self._terms(n_best.evidence, ranked[0], context, judgement.opinions)
            meanings = _meanings(ranked, n_best.first_pass, _total(terms), context.active_grammars)
            result = self._apply_caution(replace(result, terms=terms), meanings, context)
        behind = tuple(ranked[0].score - candidate.score for candidate in ranked)
        return Verdict(result, n_best, context, tuple(c.sentence.words for c in ranked), behind)

    def _rank(
        self, candidates: Sequence[Candidate], opinions: Sequence[Opinion]
    ) -> list[Candidate]:
        def score(candidate: Candidate) -> float:
            judged = sum(opinion.score(candidate.sentence.words) for opinion in opinions)
            spelled = self.numbers.spelled_rank_nats * spells_a_word(candidate.sentence.words)
            return candidate.score + self._taught_nats(candidate.taught) + spelled + judged

        rescored = (replace(candidate, score=score(candidate)) for candidate in candidates)
        return sorted(rescored, key=lambda candidate: -candidate.score)

    def _terms(
        self,
        evidence: Evidence,
        best: Candidate,
        context: UtteranceContext,
        opinions: Sequence[Opinion],
    ) -> tuple[Term, ...]:
        numbers, checks = self.numbers, StretchChecks(evidence, best, self.numbers)
        judged = [opinion for opinion in opinions if best.sentence.words in opinion.terms]
        weights = next((o.own_weights for o in judged if o.own_weights), numbers.alone)
        terms = self.measure(evidence, best, checks).terms(weights)
        terms.append(Term("adapted to your voice", -numbers.adapted_penalty_nats * context.adapted))
        terms.append(self._invited_term(context))
        if spells_a_word(best.sentence.words):
            terms.append(Term("spells a known word", numbers.spelled_word_nats))
        terms += [term for opinion in judged for term in opinion.terms[best.sentence.words]]
        terms.append(self._taught_term(best, checks, _total(terms)))
        if best.part_scores and _total(terms) > numbers.hopeless_nats:
            terms.append(self._chain_term(best, checks, context.active_grammars, _total(terms)))
        terms.append(self._talk_term(context.recent_talk, context.cut_out))
        return tuple(term for term in terms if term.log_odds)

    def _invited_term(self, context: UtteranceContext) -> Term:
        return Term("you asked to be heard", self.numbers.invited_nats * context.invited)

    def _taught_nats(self, matches: Iterable[TaughtMatch]) -> float:
        numbers = self.numbers
        return sum(
            numbers.taught_distance_weight * (numbers.taught_neutral_distance - match.distance)
            + numbers.taught_network_weight * match.log_odds
            for match in matches
        )

    def _taught_term(self, best: Candidate, checks: StretchChecks, odds: float) -> Term:
        """A taught word that matches well lifts the `odds` no higher than the other words' own."""
        nats = self._taught_nats(best.taught)
        if nats > 0 and (others := checks.untaught(checks.words)):
            weakest = min(checks.own_odds([place]) for place in others)
            nats = min(nats, max(0.0, weakest - odds))
        return Term("like your recordings of the word", nats)

    def _chain_term(
        self, best: Candidate, checks: StretchChecks, active_grammars: ActiveGrammars, odds: float
    ) -> Term:
        """Cap a chain's `odds` by those of its weakest command.

        Otherwise a clear command would carry a stray word with it: "please" as "paste".
        """
        commands, weakest = active_grammars.interpret(best.sentence.words) or [], odds
        for places in checks.places_of(commands) if len(commands) > 1 else ():
            taught = (match for match in best.taught if match.places.start in places)
            weakest = min(weakest, checks.own_odds(places) + self._taught_nats(taught))
        return Term("one of the commands was unclear", weakest - odds)

    def _talk_term(self, recent: RecentTalk, cut_out: bool) -> Term:
        """A near voice that was cut out of background talk does not get that talk's penalty."""
        numbers = self.numbers
        follows_near = recent.onset < recent.near_ended + numbers.background_seconds
        if follows_near and recent.peak_db <= recent.background_db:
            return Term(TalkTerm.IN_BACKGROUND, -numbers.background_penalty_nats)
        follows_talk = recent.onset < recent.talk_ended + numbers.after_talk_seconds
        is_exempt = cut_out and recent.peak_db > recent.talk_db + numbers.after_talk_exempt_db
        penalty = numbers.after_talk_penalty_nats * (follows_talk and not is_exempt)
        return Term(TalkTerm.AFTER_TALK, -penalty)

    def _apply_caution(
        self, result: Result, meanings: tuple[Alternative, ...], context: UtteranceContext
    ) -> Result:
        if not meanings:
            return result
        best, close_calls = meanings[0], self.close_calls(meanings, context.caution)
        result = replace(
            result,
            text=best.text,
            confidence=best.confidence,
            alternatives=meanings,
            close_calls=close_calls,
        )
        if best.confidence < context.caution:
            return replace(result, reason=doubt_reason(close_calls)) if close_calls else result
        # Scraps of background talk are easily heard as one more command.
        if len(best.commands) > 1 and (context.cut_out or (context.amid_talk and context.caution)):
            return result.refused(Reason.AMID_TALK)
        return replace(result, accepted=True, commands=best.commands, reason=None)


def _is_named(n_best: NBest, heard: str | None, context: UtteranceContext) -> bool:
    """Whether the first pass heard the name, and any transcript begins with it too."""
    is_in_transcript = (
        not heard or context.active_grammars.after_name(split_words(heard)) is not None
    )
    return n_best.openings.name is not None and is_in_transcript


def _total(terms: Sequence[Term]) -> float:
    return sum(term.log_odds for term in terms)


def _meanings(
    ranked: Sequence[Candidate],
    first_pass: Sequence[Sentence],
    log_odds: float,
    active_grammars: ActiveGrammars,
) -> tuple[Alternative, ...]:
    """Share out the probability that any sentence was said. Wordings of one meaning pool theirs."""
    shares = np.exp([candidate.score - ranked[0].score for candidate in ranked])
    shares *= np.exp(log_sigmoid(np.array(log_odds))) / shares.sum()
    meanings: list[tuple[Sentence, list[Command]]] = []
    totals: list[float] = []
    for candidate, share in zip(ranked, shares.tolist(), strict=True):
        if not (commands := active_grammars.interpret(candidate.sentence.words)):
            continue
        known = [meaning for _, meaning in meanings]
        if commands in known:
            totals[known.index(commands)] += share
        else:
            meanings.append((candidate.sentence, commands))
            totals.append(share)
    found = (
        Alternative(" ".join(s.words), tuple(commands), min(1, total), first_pass.index(s) + 1)
        for (s, commands), total in zip(meanings, totals, strict=True)
    )
    return tuple(sorted(found, key=lambda alternative: -alternative.confidence))
