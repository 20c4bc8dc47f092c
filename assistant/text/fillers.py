"""Leaves hesitations such as "um" out of a spoken phrase."""

import re
from collections.abc import Container
from dataclasses import replace

from assistant.text.transcript import Transcript

_FILLER = re.compile(r"(um+|uh+|uhm|erm?|hm+)([,.?!\u2026]*)", re.IGNORECASE)
# The comma after one of these belongs to the sentence, with or without a hesitation.
_OPENERS = set("well yes yeah no okay ok however anyway actually sorry thanks hello hi".split())


def without_fillers(said: Transcript, user_words: Container[str] = ()) -> Transcript:
    """The commas around a filler go with it. `joining.fit` gives the next word its capital."""
    words = said.text.split(" ")
    kept: list[str] = []
    for word in words:
        found = _FILLER.fullmatch(word)
        if not found or found[1] in user_words or (found[1].isupper() and not said.keeps_case):
            kept.append(word)  # "ER" and "UM" are abbreviations.
        elif kept and kept[-1][-1:] not in ".?!\u2026":
            mark = found[2] if found[2] in (".", "?", "!") else ""
            if mark or kept[-1].lower().rstrip(",") not in _OPENERS:
                kept[-1] = kept[-1].removesuffix(",") + mark
    if len(kept) == len(words):
        return said
    text, ending, boundary = " ".join(kept), said.ending, said.boundary
    if _FILLER.fullmatch(words[-1]) and (bare := text.rstrip(",.?!\u2026")) != text:
        text, ending = bare, text[len(bare) :]
    if boundary and _FILLER.fullmatch(words[0]):
        boundary = boundary._replace(keeps_capital=text[:1].isupper())
    return replace(said, text=text, ending=ending, boundary=boundary)
