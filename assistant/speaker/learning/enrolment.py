"""From a few takes of a word to its pronunciations, templates and training examples."""

from collections.abc import Sequence

import numpy as np

from assistant.language.lexicon.phones import Pronunciation
from assistant.speaker.learning.hearing import Hearing, hear
from assistant.speaker.learning.takes import speech_steps, template
from assistant.speech.acoustic.network import Model
from assistant.speech.rescoring.networks import ScoringNetworks
from assistant.speech.rescoring.word_models import summary
from assistant.speech.search.phone_strings import (
    free_phones,
    joint_phones,
    log_likelihood,
    log_prior,
)
from assistant.support.units import Floats

_VARIATIONS = ((0.92, 1.1), (1.08, 0.9), (0.96, 0.85), (1.04, 1.15))  # warp and tempo
_MARGIN_STEPS = 3
_HINT_SLACK_NATS = 2.5  # the spelling's sound is kept when it fits nearly as well
_VARIANT_GAIN_NATS = 3.0  # a take's own phones are kept when they fit it this much better
_MAX_VARIANTS = 4


def derive_word(
    model: Model,
    networks: ScoringNetworks,
    takes: Sequence[Floats],
    hints: Sequence[Pronunciation],
    warp: float,
) -> dict[str, Floats]:
    """Arrays that can be stored: `phones N`, `template N`, and `summaries` to train on."""
    hearings = [hearing for take in takes if len(template(hearing := hear(model, take, warp)))]
    variants = _pronunciations(hearings, model.log_trigram, hints) if hearings else []
    if not variants:
        return {}
    varied = [hear(model, take, warp * w, tempo) for take in takes for w, tempo in _VARIATIONS]
    summaries = []
    for hearing in (*hearings, *varied):
        if aligned := hearing.evidence.align([variants]):
            edges = aligned.edges[aligned.spoken]
            summaries.append(
                summary(networks.encode(hearing.evidence)[edges[0, 0] : edges[-1, -1]])
            )
    return {
        **{f"phones {n}": np.array(phones, np.float32) for n, phones in enumerate(variants)},
        **{f"template {n}": template(hearing) for n, hearing in enumerate(hearings)},
        "summaries": np.array(summaries),
    }


def _pronunciations(
    hearings: Sequence[Hearing], log_trigram: Floats, hints: Sequence[Pronunciation]
) -> list[Pronunciation]:
    spans = map(speech_steps, hearings)
    takes = [
        hearing.scores[max(0, span.start - _MARGIN_STEPS) : span.stop + _MARGIN_STEPS]
        for hearing, span in zip(hearings, spans, strict=True)
    ]
    own = [free_phones(take, log_trigram) for take in takes]
    if not (seeds := [phones for phones in (*own, *hints) if phones]):
        return []
    joint = joint_phones(takes, log_trigram, seeds)

    def gain(phones: Pronunciation, among: Sequence[Floats]) -> float:
        sound = float(
            np.mean([log_likelihood(take, phones) - log_likelihood(take, joint) for take in among])
        )
        return sound + log_prior(phones, log_trigram) - log_prior(joint, log_trigram)

    spelled = [
        phones for phones in hints if gain(phones, takes) > -_HINT_SLACK_NATS - len(phones) / 2
    ]
    said = [
        p for p, take in zip(own, takes, strict=True) if p and gain(p, [take]) > _VARIANT_GAIN_NATS
    ]
    return list(dict.fromkeys([joint, *spelled, *said]))[:_MAX_VARIANTS]
