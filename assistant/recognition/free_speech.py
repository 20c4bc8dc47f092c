"""The acceptance policy's rule for sentences with free text, which only a transcript can supply."""

from dataclasses import dataclass

from assistant.language.grammar.free_text import read_free_text
from assistant.language.grammar.meaning import Command
from assistant.language.grammar.repertoire import Repertoire
from assistant.recognition.openings import Opening
from assistant.recognition.policy_numbers import PolicyNumbers
from assistant.recognition.results import Term
from assistant.recognition.whisper_text import sentence_in
from assistant.speech.search.graph import Words


@dataclass(frozen=True)
class FreeSentence:
    words: Words
    commands: tuple[Command, ...]
    terms: tuple[Term, ...]


def free_sentence(
    heard: str, repertoire: Repertoire, opening: Opening | None, numbers: PolicyNumbers
) -> FreeSentence | None:
    """The sentence that a transcript stands for, if the first pass could not have found it.

    Where any text may be said, the transcript decides alone. Elsewhere the first pass must have
    heard the same opening, or talk would pass for "find ..." whenever Whisper slipped.
    """
    transcribed = Term("Whisper wrote it down", numbers.transcript_nats)
    if repertoire.takes_any_text and (words := sentence_in(heard, repertoire)):
        return FreeSentence(words, tuple(repertoire.interpret(words) or ()), (transcribed,))
    words, commands = read_free_text(repertoire, heard)
    if not commands:
        return None
    if repertoire.takes_any_text:
        return FreeSentence(words, tuple(commands), (transcribed,))
    if sentence_in(heard, repertoire):  # It is a plain sentence, and has been refused as that.
        return None
    agrees = opening and opening.words[:1] == words[:1]
    doubt = 0.0 if agrees else -numbers.unheard_opening_nats
    return FreeSentence(
        words, tuple(commands), (transcribed, Term("its first words were unclear", doubt))
    )
