"""Notices that a correction has put in a new name, and offers to remember it."""

from assistant.language.lexicon import dictionary
from assistant.language.lexicon.lexicon import Lexicon
from assistant.language.lexicon.similarity import mismatch
from assistant.language.lexicon.words import spelling_of, split_words
from assistant.skill_api.execution import Execution
from assistant.skill_api.ongoing import NewName
from assistant.text.proper_names import (
    MAX_NAME_WORDS,
    WORD,
    begins_sentence,
    has_unusual_form,
    without_possessive,
)

_SAME_SOUND = 0.2  # the mismatch for each phone
_MISHEARD = 0.55  # Beyond this the user has changed their mind, and not mended a mishearing.
_SHORT_WORD_LETTERS = 5  # Most words that sound like another, such as "their", are no longer.
_MARKS = ' \n.,;:!?"()\u201c\u201d'


def offer_to_remember(execution: Execution, before: str, old: str, new: str) -> None:
    """`new` has replaced `old`, after the text `before`. Nothing is stored or waited for."""
    job = execution.job
    if job.is_secret or execution.guard.met_secret:
        return
    if name := corrected_name(before, old, new, job.catalogue.lexicon):
        job.services.ongoing.name_on_offer = job.id, name
        job.reply(f"Say 'remember that' to keep the spelling {name.written}.", aloud=False)


def corrected_name(before: str, old: str, new: str, lexicon: Lexicon) -> NewName | None:
    was, now = _words(old), _words(new)
    while was and now and was[0] == now[0]:
        before, was, now = f"{before} {now[0]}", was[1:], now[1:]
    while was and now and was[-1] == now[-1]:
        was, now = was[:-1], now[:-1]
    if not (was and 0 < len(now) <= MAX_NAME_WORDS and all(map(WORD.fullmatch, now))):
        return None
    written, heard = without_possessive(" ".join(now)), without_possessive(" ".join(was))
    words, spelling = split_words(written), spelling_of(written)
    is_small = [word.islower() and not _is_unusual(word) for word in written.split()]
    if is_small[0] or is_small[-1] or _is_known(written, lexicon) or not lexicon.phrase(words):
        return None
    sounds = lexicon.phrase(split_words(heard))
    distance = mismatch(lexicon.phrase(words), sounds) if sounds else 1.0
    if any(map(_is_unusual, written.split())):
        misleads = _SAME_SOUND < distance <= _MISHEARD and any(map(lexicon.is_guessed, words))
        return NewName(written, spelling_of(heard) if misleads else "")
    may_be_ordinary = begins_sentence(before) and len(written) <= _SHORT_WORD_LETTERS
    is_respelled = distance <= _SAME_SOUND and spelling != spelling_of(heard)
    return NewName(written) if is_respelled and not may_be_ordinary else None


def _words(text: str) -> list[str]:
    return [word for token in text.split() if (word := token.strip(_MARKS))]


def _is_unusual(word: str) -> bool:
    parts = spelling_of(word).split("-")
    return has_unusual_form(word) or not all(map(dictionary.look_up, parts))


def _is_known(written: str, lexicon: Lexicon) -> bool:
    spelling = spelling_of(written)
    form = lexicon.written_forms.get(spelling, spelling)
    return written == form and (form != spelling or spelling in lexicon.added_words)
