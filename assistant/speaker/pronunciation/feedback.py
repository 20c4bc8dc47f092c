"""A fault in plain words: what was heard, the evidence for that, and a tip."""

from collections.abc import Collection
from dataclasses import dataclass
from difflib import SequenceMatcher

from assistant.language.lexicon import dictionary
from assistant.language.lexicon.phones import PHONES, Pronunciation
from assistant.speaker.pronunciation.inventory import SOUNDS
from assistant.speaker.pronunciation.measurements import Stretch
from assistant.speaker.pronunciation.rules import Reader
from assistant.speech.rescoring.rivals import DROPPED

_CLEAR = 0.1  # the least certainty for which a rule's finding is quoted
_TIPS = {
    "AA": "Open your mouth wide, with the tongue low and the lips relaxed.",
    "AE": "Drop your jaw and spread your lips, with the tongue forward.",
    "AH": "Keep it short, with the mouth half open and the tongue at rest.",
    "AO": "Round your lips a little and pull the tongue back.",
    "AW": "Start wide open, then round your lips.",
    "AY": "Start wide open, then glide toward a smile.",
    "EH": "Keep it short and steady, with the mouth half open.",
    "ER": "Curl or bunch the tongue without touching the roof, and hold it.",
    "EY": "Start half open and glide toward a smile.",
    "IH": "Keep it short, with the tongue and lips relaxed.",
    "IY": "Make it long, with the tongue high and the lips spread.",
    "OW": "Start half open, and close your lips to a small circle.",
    "OY": "Start with round lips, then glide toward a smile.",
    "UH": "Keep it short, with the lips only loosely rounded.",
    "UW": "Make it long, with tightly rounded lips.",
    "B P": "Close both lips fully, then let them pop open.",
    "D T": "Stop the air with the tongue's tip behind your top teeth, then release it.",
    "G K": "Stop the air with the back of the tongue, then release it.",
    "F V": "Rest your top teeth on your lower lip and let the air through.",
    "TH DH": "Put the tongue's tip between your teeth and let the air flow over it.",
    "S Z": "Keep the tongue's tip just behind your teeth, with the lips spread.",
    "SH ZH": "Pull the tongue back a little and round your lips; do not stop the air.",
    "CH JH": "Stop the air with the tongue first, then release it into a hush.",
    "HH": "Just breathe out, with no scraping in the throat.",
    "M": "Close your lips and hum.",
    "N": "Press the tongue's tip behind your top teeth and hum.",
    "NG": "Raise the back of the tongue and hum, with the tip down.",
    "L": "Touch the ridge behind your top teeth with the tongue's tip.",
    "R": "Pull the tongue back without touching the roof, and round your lips a little.",
    "W": "Round your lips tightly, and keep them off your teeth.",
    "Y": "Start from the vowel of 'see' and glide away quickly.",
}
_TIP_FOR = {name: tip for names, tip in _TIPS.items() for name in names.split()}
_VOICING_TIPS = {
    "voiced": "Keep your voice buzzing through it, and make the vowel before it longer.",
    "voiceless": "Switch your voice off for it, and use more breath.",
}


@dataclass(frozen=True)
class Fault:
    heard: int  # a phone, or DROPPED
    message: str
    evidence: str
    tip: str


def describe(phone: int) -> str:
    return f'/{SOUNDS[phone].ipa}/ as in "{SOUNDS[phone].example}"'


def explain(
    word: str,
    phones: Pronunciation,
    place: int,
    heard: int,
    reader: Reader,
    stretch: Stretch,
    context: tuple[int, int],
    text: Collection[str],
) -> Fault:
    """`context` is the phones before and after. Among homophones, a word of the `text` is named."""
    meant = phones[place]
    where = (
        "first sound"
        if not place
        else "last sound"
        if place == len(phones) - 1
        else f"/{SOUNDS[meant].ipa}/"
    )
    said = (*phones[:place], *[heard] * (heard != DROPPED), *phones[place + 1 :])
    others = [other for other in dictionary.words_said(said) if other != word] if said else []
    others = [other for other in others if other in text] or others
    nearest = max(others, key=lambda other: SequenceMatcher(None, word, other).ratio(), default="")
    tip, what = _TIP_FOR[PHONES[meant]], "was missing"
    if heard != DROPPED:
        what = f"sounded like {describe(heard)}, not {describe(meant)}"
        if (
            SOUNDS[meant][3:] == SOUNDS[heard][3:]
            and SOUNDS[meant].voicing != SOUNDS[heard].voicing
        ):
            tip = _VOICING_TIPS[SOUNDS[meant].voicing]
            what = "had no voicing" if SOUNDS[meant].voicing == "voiced" else "was voiced"
    outcome = f', and so the word was heard as "{nearest}"' if nearest else ""
    return Fault(
        heard,
        f'The {where} of "{word}" {what}{outcome}.',
        _evidence(reader, stretch, meant, heard, context),
        tip,
    )


def _evidence(
    reader: Reader, stretch: Stretch, meant: int, heard: int, context: tuple[int, int]
) -> str:
    """The measurement that most favours what was heard over what was meant, if there is one."""
    against, toward = (reader.findings(stretch, phone, *context) for phone in (meant, heard))
    shared = {(f.measure, f.certainty > 0) for f in against} & {
        (f.measure, f.certainty > 0) for f in toward
    }
    telling = [f for f in against if f.certainty < -_CLEAR] + [
        f for f in toward if f.certainty > _CLEAR
    ]
    best = max(
        (f for f in telling if (f.measure, f.certainty > 0) not in shared),
        key=lambda f: abs(f.certainty),
        default=None,
    )
    return f"It {best}." if best else ""
