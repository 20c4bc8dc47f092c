"""What phoneticians know of each phone."""

from typing import NamedTuple

from assistant.language.lexicon.phones import PHONES


class SpeechSound(NamedTuple):
    ipa: str
    example: str
    voicing: str
    manner: str
    place: str


_TABLE = """
SIL _ silence silence silence silence
AA ɑ father voiced vowel back
AE æ cat voiced vowel front
AH ʌ cup voiced vowel central
AO ɔ saw voiced vowel back
AW aʊ cow voiced vowel central
AY aɪ my voiced vowel central
B b boy voiced stop labial
CH tʃ chair voiceless affricate palatal
D d day voiced stop alveolar
DH ð this voiced fricative dental
EH ɛ bed voiced vowel front
ER ɝ bird voiced vowel central
EY eɪ day voiced vowel front
F f fish voiceless fricative labial
G ɡ go voiced stop velar
HH h hat voiceless fricative glottal
IH ɪ sit voiced vowel front
IY i see voiced vowel front
JH dʒ job voiced affricate palatal
K k key voiceless stop velar
L l leg voiced liquid alveolar
M m man voiced nasal labial
N n no voiced nasal alveolar
NG ŋ sing voiced nasal velar
OW oʊ go voiced vowel back
OY ɔɪ boy voiced vowel back
P p pen voiceless stop labial
R ɹ red voiced liquid palatal
S s see voiceless fricative alveolar
SH ʃ she voiceless fricative palatal
T t ten voiceless stop alveolar
TH θ thin voiceless fricative dental
UH ʊ book voiced vowel back
UW u food voiced vowel back
V v van voiced fricative labial
W w wet voiced glide labial
Y j yes voiced glide palatal
Z z zoo voiced fricative alveolar
ZH ʒ vision voiced fricative palatal
"""
_BY_NAME = {name: SpeechSound(*rest) for name, *rest in map(str.split, _TABLE.strip().splitlines())}
SOUNDS = tuple(_BY_NAME[name] for name in PHONES)
VOWELS = [phone for phone, sound in enumerate(SOUNDS) if sound.manner == "vowel"]
FEATURES = ("voicing", "manner", "place")


def phones_of(description: str) -> frozenset[int]:
    """Reads "S Z", "nasal", "voiced stop" (all must hold) and "vowel, glide" (any may)."""
    found: set[int] = set()
    for part in description.split(","):
        words = part.split()
        own = {
            phone
            for phone, sound in enumerate(SOUNDS)
            if PHONES[phone] in words or set(words) <= set(sound[2:])
        }
        if not own or not words:
            raise KeyError(part.strip())
        found |= own
    return frozenset(found)
