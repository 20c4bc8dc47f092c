"""Reads a vocabulary file, in Harken's own form or that of the CMU dictionary or a Kaldi lexicon.

nginx = engine x            like other words
Zoë O'Neill = zoe oh neel   with its written form, which may be several words
Kathryn                     a name whose spelling says its sound
SQL(2)  S IY1 K W AH0 L     CMU: numbered variants, stress digits and ;;; comments
sql 0.4 S_B IY_I K_I ...    Kaldi: probabilities, position marks, and entries for noises
"""

import re
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path

from assistant.language.lexicon.phones import PHONES, Pronunciation, parse_phones
from assistant.language.lexicon.words import has_mixed_case, split_words, written_form
from assistant.support.errors import GrammarError
from assistant.support.textfiles import read_text

_ENTRY = re.compile(r"(?P<word>(?:[^\s=,;]|(?<=\d),(?=\d))+)\s*(?P<mark>[=,;]?)\s*(?P<sound>.*)")
_PHRASE_ENTRY = re.compile(r"(?P<word>\w[^=,;\t]*?)\s*(?P<mark>=)\s*(?P<sound>.*)")
_NAME_ENTRY = re.compile(
    r"(?P<word>\w[^=,;\t]*?)(?P<mark>)(?P<sound>(?:[\s,;]+[A-Z][A-Z\d_]*)*|[\t,;].*)"
)
_COMMENT = re.compile(r"^\s*;;;.*|\s;;;\s.*|(^|\s)#.*")
_VARIANT_NUMBER = re.compile(r"(?<=.)\(\d+\)$")
_NUMBER = re.compile(r"(\d+\.?\d*|\.\d+)(e[+-]?\d+)?", re.IGNORECASE)
_PHONE_MARKS = re.compile(r"[012]?(_[BIES])?$")  # stress, and position in the word
_NOISE_WORD = re.compile(r"<.+>|\[.+\]|\{.+\}|\+\+.+\+\+|!sil", re.IGNORECASE)
_NOISE_PHONE = re.compile(r"SIL|SP|SPN|NSN|LAU|BRH|CGN|OOV|UNK|NOISE|LAUGHTER|\+.+\+|<.+>")
_SPEECH_PHONES = frozenset(PHONES[1:])
_NEAREST_PHONES = {  # for the rest of ARPAbet
    **{"AX": "AH", "AXR": "ER", "IX": "IH", "UX": "UW", "DX": "D", "NX": "N", "HV": "HH"},
    **{"WH": "W", "EL": "AH L", "EM": "AH M", "EN": "AH N", "ENG": "IH NG"},
}
_LINES_LISTED = 10
MAX_NAME_WORDS = 6


@dataclass(frozen=True)
class VocabularyFile:
    words: dict[str, list[Pronunciation]]  # the likeliest variant first
    lines: dict[str, int]  # where each word first stands
    warnings: list[str]
    written_forms: dict[str, str]  # of the words that are not all lower case


@dataclass(frozen=True)
class _Variant:
    line: int
    written: str
    word: str  # as a grammar's words are looked up: in lower case, without punctuation around it
    phones: Pronunciation
    probability: float = 1.0
    form: str = ""  # how it is to be typed, if the line says so


def read_vocabulary(
    path: Path, pronounce: Callable[[Sequence[str]], list[Pronunciation]]
) -> VocabularyFile:
    """`pronounce` gives the sound of the words after an equals sign. Raises GrammarError."""
    return _VocabularyReader(path, pronounce).read()


class _VocabularyReader:
    def __init__(
        self, path: Path, pronounce: Callable[[Sequence[str]], list[Pronunciation]]
    ) -> None:
        self._path, self._pronounce = path, pronounce
        self._losses: dict[str, dict[int, str]] = defaultdict(dict)  # by message, then by line

    def read(self) -> VocabularyFile:
        lines = enumerate(read_text(self._path).split("\n"), 1)
        variants = [variant for number, line in lines for variant in self._variants(number, line)]
        plain = {variant.word for variant in variants if variant.written.lower() == variant.word}
        words: dict[str, list[Pronunciation]] = {}
        first_lines: dict[str, int] = {}
        forms: dict[str, str] = {}
        for variant in sorted(variants, key=lambda variant: -variant.probability):
            word = variant.word
            if word in plain and len(variant.written) > len(word):  # CMU's IN. says "inch"
                message = "{} is left out, since without its punctuation it is another word"
                self._lose(message, variant.line, variant.written)
                continue
            if variant.form:
                forms.setdefault(word, variant.form)
            if variant.phones not in words.setdefault(word, []):
                words[word].append(variant.phones)
                first_lines.setdefault(word, variant.line)
        return VocabularyFile(words, first_lines, self._warnings(), forms)

    def _variants(self, number: int, line: str) -> list[_Variant]:
        if found := re.fullmatch(r"(#[A-Z][A-Z()\d-]*)  [A-Z\d ]+", line):  # CMU's #HASH-MARK
            self._lose("{} is left out, since # begins a comment", number, found[1])
        line = (_COMMENT.sub("", line) if "#" in line or ";" in line else line).strip()
        if found := re.match(r"([,;=])\s+[A-Za-z]", line):
            self._lose("{} is left out, since it is only punctuation", number, found[1])
            return []
        if not (line := line.strip(" \t\xa0,;")):
            return []
        if not (entry := _ENTRY.fullmatch(line)):
            raise GrammarError("the line must start with a word.", self._path, number)
        name = _name_entry(line, entry)
        entry = name or entry
        written = _VARIANT_NUMBER.sub("", entry["word"])
        words = split_words(written)
        if not name and (reason := _why_left_out(written, words, line)):
            self._lose(f"{{}} is left out, since {reason}", number, written)
            return []
        word, form = " ".join(words), _form_in(entry, written)
        if entry["mark"] == "=" or (name and not entry["sound"]):
            said = split_words(entry["sound"]) if entry["mark"] else words
            if not said or not (sounds := self._pronounce(said)):
                raise self._no_sound(written, number)
            return [_Variant(number, written, word, phones, form=form) for phones in sounds]
        if form and _may_be_a_surname(written, entry["sound"]):
            message = "what follows {} is read as phones. If it is part of the name, add '= sound'"
            self._lose(message, number, written)
        fields = _fields(entry["sound"])
        numbers = []  # one in Kaldi's lexiconp.txt, and four in lexiconp_silprob.txt
        while fields and _NUMBER.fullmatch(fields[0]):
            numbers.append(float(fields.pop(0)))
        if not fields:
            raise self._no_sound(written, number)
        if numbers and not numbers[0]:
            self._lose("{} is left out, since its probability is 0", number, written)
            return []
        if any(value != 1 for value in numbers):
            message = "the probability of {} is dropped. All variants are equally likely"
            self._lose(message, number, written)
        phones = self._phones(fields, number, written)
        return [_Variant(number, written, word, phones, [*numbers, 1.0][0], form)] if phones else []

    def _phones(self, fields: list[str], number: int, written: str) -> Pronunciation:
        names = []
        for field in fields:
            name = _plain_phone(field)
            if name in _SPEECH_PHONES:
                names.append(name)
            elif name in _NEAREST_PHONES:
                names.append(_NEAREST_PHONES[name])
                self._lose(f"{name} in {{}} is read as {names[-1]}", number, written)
            elif not _NOISE_PHONE.fullmatch(name):
                raise GrammarError(
                    f"'{field}' is no phone. Use {' '.join(PHONES[1:])}, "
                    "or write 'word = sounds like'.",
                    self._path,
                    number,
                )
        if not names:
            self._lose("{} is left out, since it stands for silence or noise", number, written)
        elif len(names) < len(fields):
            self._lose("the silence or noise in {} is dropped", number, written)
        return parse_phones(" ".join(names))

    def _no_sound(self, written: str, number: int) -> GrammarError:
        return GrammarError(f"say how '{written}' sounds, after the word.", self._path, number)

    def _lose(self, message: str, line: int, written: str) -> None:
        """Note that something is not kept. `{}` in the message stands for the word."""
        self._losses[message][line] = written

    def _warnings(self) -> list[str]:
        """One warning for each kind of loss, since a whole dictionary may repeat it very often."""
        warnings = []
        for message, found in sorted(self._losses.items(), key=lambda loss: min(loss[1])):
            first, *others = sorted(found)
            warning = f"{self._path}:{first}: {message.format(repr(found[first]))}."
            if others:
                listed = ", ".join(f"{n} ({found[n]})" for n in others[:_LINES_LISTED])
                more = len(others) - _LINES_LISTED
                warning += f" Likewise line{'s' * (len(others) > 1)} {listed}"
                warning += f" and {more} more." if more > 0 else "."
            warnings.append(warning)
        return warnings


@lru_cache(maxsize=1024)  # a whole dictionary repeats a few phones a million times
def _plain_phone(field: str) -> str:
    return _PHONE_MARKS.sub("", field)


def _fields(sound: str) -> list[str]:
    return re.sub('[,;"]', " ", sound).upper().split()


def _is_phone(field: str) -> bool:
    name = _plain_phone(field)
    return name in _SPEECH_PHONES or name in _NEAREST_PHONES or bool(_NOISE_PHONE.fullmatch(name))


def _name_entry(line: str, one_word: re.Match[str]) -> re.Match[str] | None:
    """The line as an entry of several words, or as a name alone, unless it is a word and phones.

    With no equals sign, only mixed case tells a name from a mistyped phone or a forgotten sound.
    """
    if one_word["mark"] or ("=" not in line and not has_mixed_case(one_word["word"])):
        return None
    fields = _fields(one_word["sound"])
    if fields and all(_is_phone(field) or _NUMBER.fullmatch(field) for field in fields):
        return None
    if not (entry := (_PHRASE_ENTRY if "=" in line else _NAME_ENTRY).fullmatch(line)):
        return None
    words = entry["word"].split()
    if not entry["mark"] and not has_mixed_case(words[-1]):
        return None
    if not entry["mark"] and len(words) == 1 and entry["sound"]:
        return None
    return entry if len(words) <= MAX_NAME_WORDS else None


def _form_in(entry: re.Match[str], written: str) -> str:
    """The CMU dictionary has all its words in capitals, so there they say nothing."""
    is_cmu = written.isupper() and (entry["mark"] != "=" or written != entry["word"])
    return "" if is_cmu or written.islower() or written[0] == "." else written_form(written)


def _may_be_a_surname(written: str, sound: str) -> bool:
    """Names such as "Anna Ng" and "Plan B" are also a word and a phone."""
    first, *others = sound.split() or [""]
    is_too_short = not others and first.isalpha() and len(written) > 3
    return _is_phone(first.upper()) and (has_mixed_case(first) or is_too_short)


def _why_left_out(written: str, words: Sequence[str], line: str) -> str | None:
    if _NOISE_WORD.fullmatch(written):
        return "it stands for silence or noise"
    if not words:
        return "it is only punctuation"
    # In "vitamin b<tab>V AY ...", the second word would pass for a phone.
    column, tab, rest = line.partition("\t")
    phrase = tab and "\t" not in rest and re.fullmatch(r"[^\s=]+( +[^\W\d]+)+ *", column)
    return "several words need an equals sign" if phrase or len(words) > 1 else None
