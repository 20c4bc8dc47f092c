"""Writes sentences and prompts as Whisper would."""

import random
from collections.abc import Iterable, Sequence
from functools import lru_cache
from itertools import islice

from assistant.language.grammar.active import ActiveGrammars
from assistant.language.grammar.grammar import Grammar
from assistant.language.grammar.sampler import covering, sample_all
from assistant.language.lexicon import dictionary
from assistant.language.lexicon.numbers import SMALL, TENS
from assistant.speech.search.graph import Words
from assistant.text.transcript import TextSpan

_PROMPT_WORDS = 20  # A longer prompt costs time, and helped no further.
_SAMPLED_SENTENCES = 40
_VOCABULARY_WORDS = 6

# The digits that Whisper may begin with where a number word was said: "twenty" may open "25".
_DIGITS = {
    **{word: [str(n), f"{n}00"] for n, word in enumerate(SMALL)},
    **{word: [str(n + unit) for unit in range(10)] for n, word in TENS.items()},
    "hundred": ["100"],
    "okay": ["OK"],
}


def written(words: Words) -> str:
    """The sentence with a capital at its start, and for "I" and spelled letters."""
    is_letter = [len(word) == 1 for word in words]

    def form(at: int, word: str) -> str:
        is_article = word == "a" and at + 1 < len(words) and not is_letter[at + 1]
        if (is_letter[at] and not is_article) or word.startswith("i'") or at == 0:
            return word[0].upper() + word[1:]
        return word

    return " ".join(form(at, word) for at, word in enumerate(words))


def other_spellings(sentences: Iterable[str]) -> dict[str, list[str]]:
    words = {word for sentence in sentences for word in sentence.split()}
    return {word: _DIGITS[word.lower()] for word in words if word.lower() in _DIGITS}


def is_unusual(word: str) -> bool:
    """Whisper cannot be expected to spell such a word as the grammar does."""
    return not dictionary.look_up(word)


def prompt_for(active_grammars: ActiveGrammars, candidates: Sequence[Words]) -> str:
    """Sentences of the active grammars, which tell Whisper the topic and the way of writing.

    The candidates themselves are left out, since Whisper would copy them from the prompt whatever
    was said. Only their unusual words are given, which it could not spell otherwise.
    """
    name = len(active_grammars.name)
    shunned = {part for words in candidates for part in (words, words[name:])}
    chosen: list[Words] = []
    for words in _samples(active_grammars.grammars, active_grammars.list_versions):
        if words not in shunned and sum(map(len, chosen)) + len(words) <= _PROMPT_WORDS:
            chosen.append(words)
    unusual = dict.fromkeys(w for words in candidates for w in words if is_unusual(w))
    return " ".join(f"{written(words)}." for words in (*((word,) for word in unusual), *chosen))


def vocabulary_prompt(names: Iterable[str]) -> str:
    """Names that may have been said, as text that came before. Whisper follows their spelling."""
    words = list(islice(dict.fromkeys(names), _VOCABULARY_WORDS))
    return f"Words: {', '.join(words)}." if words else ""


@lru_cache(maxsize=16)
def _samples(grammars: tuple[Grammar, ...], _list_versions: object) -> list[Words]:
    usable = [grammar for grammar in grammars if covering(grammar.graph)]
    if not usable:
        return []
    drawn = islice(sample_all(usable, random.Random(0)), _SAMPLED_SENTENCES)
    plain = (words for _, words in drawn if not any(isinstance(w, TextSpan) for w in words))
    return list(dict.fromkeys(plain))
