"""The phones, and how the network's outputs map to their HMM states.

A phone has two states. Its *entry* lasts one step and depends on the phone before it. Its *hold*
lasts any number of further steps.
"""

from typing import TypeAlias

PHONES = tuple(
    "SIL AA AE AH AO AW AY B CH D DH EH ER EY F G HH IH IY JH "
    "K L M N NG OW OY P R S SH T TH UH UW V W Y Z ZH".split()
)
PHONE_INDEX = {name: index for index, name in enumerate(PHONES)}
SILENCE = 0
N_PHONES = len(PHONES)

HOLD = N_PHONES * N_PHONES  # entries are at previous * N_PHONES + phone, holds at HOLD + phone
N_STATES = HOLD + N_PHONES

THIRDS = 3  # the network's second head labels each 10 ms frame with a third of a phone
N_THIRDS = N_PHONES * THIRDS

Pronunciation: TypeAlias = tuple[int, ...]


def parse_phones(text: str) -> Pronunciation:
    """Read ARPAbet, with or without stress digits. Raises KeyError for an unknown phone."""
    return tuple(PHONE_INDEX[name.rstrip("012")] for name in text.upper().split())


def format_phones(phones: Pronunciation) -> str:
    return " ".join(PHONES[phone] for phone in phones)
