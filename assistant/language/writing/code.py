"""Writes a phrase as source code in any language: its operators, brackets and indentation.

The words are written in the order in which they were said, and none is added. The pack for Python
goes further, and makes whole statements.
"""

import re
from collections.abc import Callable
from dataclasses import replace

from assistant.language.python.known import KnownNames
from assistant.language.python.tokens import EQUALS, SPOKEN_SIGNS, number_of
from assistant.language.writing.fields import as_quoted, for_prose
from assistant.text.formatting import FORMATTER_NAMES, written
from assistant.text.forms import Form
from assistant.text.joining import Insertion, Surroundings, fit, safe_to_type
from assistant.text.source_code import (
    Region,
    code_only,
    indentation_of,
    indentation_step,
    open_brackets,
    position_after,
)
from assistant.text.transcript import Transcript

_COMMENT, _JOINING_DASH, _OPEN_ANGLE, _CLOSE_ANGLE = "comment", "dash", "open angle", "close angle"
_MORE_SIGNS = {
    **{";": "semicolon|semi colon", "===": "triple equals", "!==": "not double equals"},
    **{"++": "plus plus", "--": "minus minus", "=>": "fat arrow", "::": "double colon"},
    **{"&&": "and and|double ampersand", "||": "or or|double pipe", "&": "ampersand"},
    **{"|": "pipe", "!": "bang|exclamation mark|exclamation point", "?": "question mark"},
    **{"#": "hash|hash sign", "$": "dollar|dollar sign", "@": "at sign", "\\": "backslash"},
    **{"~": "tilde", "^": "caret", "=": "equals sign|equal sign", "+": "plus sign"},
    **{"%": "percent sign", "//": "slash slash", "/*": "slash star", "*/": "star slash"},
    **{".": "full stop", "...": "ellipsis|dot dot dot", " ": "space bar|spacebar"},
    **{"\n": "new line|newline", "\n\n": "new paragraph", _COMMENT: "comment"},
    **{'"': "quote|open quote|double quote", "'": "single quote", "`": "backtick|back tick"},
    **{_JOINING_DASH: "dash|hyphen", _OPEN_ANGLE: "open angle", _CLOSE_ANGLE: "close angle"},
}
# Python's other signs are words, or stand for a call or an index. These words are common names.
_NOT_SIGNS = {"over", "gets", "becomes", "squared", "cubed"}
_SIGNS = {
    said: sign
    for table in (SPOKEN_SIGNS, _MORE_SIGNS)
    for sign, forms in table.items()
    for said in forms.split("|")
    if said not in _NOT_SIGNS and (table is _MORE_SIGNS or sign == EQUALS or not sign[0].isalpha())
}
_LOGIC = {"and": "&&", "or": "||", "not": "!"}
_NEED_OPERAND = {"times", "mod", "percent", "modulus", "equal"}  # Elsewhere they are names.
_KEYWORDS = set(
    """
    if elif else for foreach while do switch case catch return yield await throw in of and or not
    with const let var import include from export where select values
    """.split()
)
_CONDITION = re.compile(r"[\s}]*(?:else )?(?:if|elif|while|until|assert|return)\b *(\(?)")
_JOINS_LEFT = {*",;:)].", "_", "::", " ", _JOINING_DASH, _CLOSE_ANGLE}
_JOINS_RIGHT = {*"([.!~$@#\\_", "::", " ", "...", _JOINING_DASH, _OPEN_ANGLE}
_LITERAL = {_JOINING_DASH: "-", _OPEN_ANGLE: "<", _CLOSE_ANGLE: ">"}
_NEW_LINE = re.compile(r"(?<!\ba )(?<!\bthe )\bnew[ -]?(?:line|paragraph)\b", re.IGNORECASE)
_END_QUOTE = re.compile(
    r"(?<!\ba )(?<!\bthe )\b(?:(?:closed?|end|single|double) |un-?)?quote\b|\bback ?tick\b",
    re.IGNORECASE,
)
_END_COMMENT = re.compile(r"\b(?:star slash|end comment)\b", re.IGNORECASE)
_START_TAG = re.compile(r"(?=\bopen angle\b)", re.IGNORECASE)
_WRITTEN_CODE = re.compile(r"[=;(){}\[\]\n]")  # Typed text that holds one of these is exact.
_DOCSTRING_QUOTES = ('"""', "'''")
_LONGEST_WORDS, _CONTEXT_CHARACTERS, _MOST_WORDS = 6, 20_000, 300


def for_code(said: Transcript, around: Surroundings, is_word: Callable[[str], bool]) -> Insertion:
    """In a comment or a string, the words are prose."""
    before = around.before[-_CONTEXT_CHARACTERS:]
    if not said.is_spoken and _WRITTEN_CODE.search(said.text) and not _NEW_LINE.search(said.text):
        return fit(said, around, is_word, literally=False)
    position = position_after(before, around.language)
    if position.region is not Region.CODE and not _end_of_prose(said.text, position.closer):
        words, closer = before[position.start :], position.closer
        is_sentence = position.region is Region.COMMENT or closer in _DOCSTRING_QUOTES
        inside = replace(around, before=words, form=Form.PROSE if is_sentence else Form.CODE)
        if not words.strip(" /*#!"):  # These only decorate a comment's opening.
            inside = replace(inside, before="")
        insertion = fit(for_prose(said, words), inside, is_word, literally=False)
        is_bare = position.region is Region.COMMENT and closer != "<" and not inside.before
        return replace(insertion, lead=" ") if is_bare and before[-1] != " " else insertion
    if len(said.text.split()) > _MOST_WORDS:  # No one says so much in a breath.
        return fit(said, around, is_word, literally=False)
    text = _Writer(said, replace(around, before=before), is_word).written()
    if not said.is_spoken and text.split() == (before + " " + said.text).split():
        return fit(said, around, is_word, literally=False)  # Its spaces are exact too.
    # Only the indentation before the cursor can have changed.
    kept = next(n for n in range(len(before), -1, -1) if text.startswith(before[:n]))
    new = safe_to_type(text[kept:], around.is_terminal or around.is_one_line)
    phrase = new.lstrip(" ") or new
    trail = " " * (around.after[:1].isalnum() and new[-1:].isalnum())
    return Insertion(phrase, new.removesuffix(phrase), trail, unindents=len(before) - kept)


def _end_of_prose(text: str, closer: str) -> re.Match[str] | None:
    """The first words that end the comment or string, or that begin a new line in it."""
    ends = {"\n": _NEW_LINE, "<": _START_TAG}.get(closer)
    ends = ends or (_END_QUOTE if closer[0] in "\"'`" else _END_COMMENT)
    found = filter(None, (ends.search(text), _NEW_LINE.search(text)))
    return min(found, key=re.Match.start, default=None)


class _Writer:
    """Adds a phrase to the text before the cursor, from left to right."""

    def __init__(
        self, said: Transcript, around: Surroundings, is_word: Callable[[str], bool]
    ) -> None:
        self._around, self._is_word = around, is_word
        language = self._language = around.language
        self._said, self._indents = said, not around.is_indented_by_editor
        self._user_words, self._text = around.user_words, around.before
        code = code_only(around.before + around.after[:_CONTEXT_CHARACTERS], language)
        self._known, self._step = KnownNames(code), indentation_step(code)
        self._is_open = self._text[-1:] in _JOINS_RIGHT or self._text.endswith(
            ("::", "->") if not language.has_spaced_arrow else "::"
        )

    def written(self) -> str:
        rest = self._said.text.strip(" ")
        while rest:
            position = position_after(self._text, self._language)
            in_code = position.region is Region.CODE
            rest = self._code(rest) if in_code else self._prose(rest, position.closer)
            rest = rest.lstrip(" ")
        return self._text

    @property
    def _line(self) -> str:
        return self._text.rpartition("\n")[2]

    @property
    def _follows_value(self) -> bool:
        found = re.search(r"(?:(\w+)|[)\]\"'`]|\+\+|--) ?$", self._line[-80:])
        return found is not None and (found[1] or "").lower() not in _KEYWORDS

    def _add(self, text: str, *, joins_left: bool = False, joins_right: bool = False) -> None:
        is_apart = not (joins_left or self._is_open or not self._text or self._text[-1].isspace())
        self._text += " " * is_apart + text
        self._is_open = joins_right

    def _prose(self, rest: str, closer: str) -> str:
        """Write the words up to the end of the comment or string. Gives the words after that."""
        end = _end_of_prose(rest, closer)
        words = rest[: end.start()] if end else rest
        marks = " ,." if self._said.is_spoken else " "
        piece, opens_phrase = replace(self._said, text=words.strip(marks)), rest == self._said.text
        if words := as_quoted(piece, self._around, self._is_word, opens_phrase=opens_phrase):
            is_first = position_after(self._text, self._language).start == len(self._text)
            self._is_open = False
            self._add(words, joins_left=is_first and closer[0] in "\"'`<")
        if not end:
            return ""
        if _NEW_LINE.fullmatch(end[0]):
            self._new_line("\n\n" if "paragraph" in end[0].lower() else "\n")
        elif closer == "<":
            self._add("<", joins_left=True, joins_right=True)
            return rest[end.end() + len(_OPEN_ANGLE) :].lstrip(marks)
        else:
            self._is_open = False
            self._add(closer, joins_left=closer[0] in "\"'`")
        return rest[end.end() :].lstrip(marks)

    def _code(self, rest: str) -> str:
        """Write one sign, number or name. Gives the words after it."""
        if self._said.is_spoken and (quoted := re.match(r'["\u201c]([^"\u201d]*)["\u201d]?', rest)):
            self._add('"' + quoted[1].rstrip(",") + '"')
            return rest[quoted.end() :].lstrip(",.")
        chunks = rest.split(" ")
        if self._said.is_spoken and re.fullmatch(r"(?i)[a-z]{2,}-[a-z-]{2,}\W*", chunks[0]):
            chunks[:1] = chunks[0].split("-")  # The hyphen is the transcriber's: "twenty-one".
        words = [self._bare(chunk) for chunk in chunks]
        count, is_sign = self._formatted(words), False
        if not count:
            count, token, is_sign = self._longest(words)
            if is_sign:
                self._sign(token)
            else:
                self._value(token)
        if self._said.is_spoken and not is_sign and chunks[count - 1].endswith(","):
            self._own_comma(words[count:])
        return " ".join(chunks[count:])

    def _bare(self, chunk: str) -> str:
        """Without the transcriber's own marks."""
        return chunk.rstrip(",.?!") or chunk if self._said.is_spoken else chunk

    def _own_comma(self, following: list[str]) -> None:
        """The transcriber's comma counts only between two values in brackets."""
        code = code_only(self._text, self._language)
        brackets = open_brackets(code)
        if following and brackets and code[brackets[-1]] != "{" and not self._sign_at(following):
            self._add(",", joins_left=True)

    def _sign_at(self, words: list[str]) -> bool:
        names = (" ".join(words[:count]).lower() for count in range(1, _LONGEST_WORDS))
        return any(name in _SIGNS or name in _LOGIC for name in names)

    def _formatted(self, words: list[str]) -> int:
        """A formatter takes the words up to the next sign. Gives how many it took."""
        if " ".join(words[:2]).lower() not in FORMATTER_NAMES or len(words) < 3:
            return 0
        ends = (at for at in range(3, len(words)) if self._sign_at(words[at:]))
        count = next(ends, len(words))
        self._add(written(Transcript(" ".join(words[:count]))))
        return count

    def _longest(self, words: list[str]) -> tuple[int, str, bool]:
        """How many words the next token takes, its text, and whether it is a sign."""
        for count in range(min(len(words), _LONGEST_WORDS), 0, -1):
            keys = [word.lower() for word in words[:count]]
            name = " ".join(keys)
            is_plain = all(map(str.isalnum, keys))
            if count > 1 and is_plain and name not in _SIGNS and (own := self._known.own(name)):
                return count, own, False
            if count == 1 and words[0] in self._user_words:
                break
            if sign := self._sign_named(name):
                return count, sign, True
            if number := number_of(keys):
                return count, number, False
        return 1, self._in_case(words[0]), False

    def _sign_named(self, name: str) -> str:
        if name in _LOGIC and not self._language.spells_logic:
            return _LOGIC[name]
        is_name = (name in _NEED_OPERAND and not self._follows_value) or (
            name == _COMMENT and self._line.strip()[-1:] not in ";{}"
        )
        return "" if is_name else _SIGNS.get(name, "")

    def _in_case(self, word: str) -> str:
        """A spoken word is spelled as the file has it, and else without a sentence's capital."""
        if word.capitalize() in self._language.constants:
            return word.capitalize() if self._said.is_spoken or word.islower() else word
        if not self._said.is_spoken or self._said.keeps_case or word in self._user_words:
            return word
        if re.fullmatch(r"\d{1,3}(?:,\d{3})+", word):
            return word.replace(",", "")
        if word.isalnum() and word.lower() not in _KEYWORDS and (own := self._known.own(word)):
            return own
        return word.lower() if word[1:] == word[1:].lower() else word

    def _value(self, word: str) -> None:
        if self._said.is_spoken:
            word = word.translate(str.maketrans("\u201c\u201d", '""'))
            if not set(word) & set('"`') and word[0] != "'":  # "John's" must open no string.
                word = re.sub(r"(?<=\w)['\u2019]", "", word)
        self._add(word, joins_left=word[0] in ",;)]")
        self._is_open = word[-1] in "(["

    def _sign(self, sign: str) -> None:
        language = self._language
        if sign[0] == "\n":
            return self._new_line(sign)
        if sign == _COMMENT:
            return self._add(language.comment or (language.block_comment or ("#",))[0])
        if sign == EQUALS:
            sign = language.equality if self._is_in_condition() else "="
        elif sign == "->":
            sign = language.arrow
        if sign in ")]}" and not self._line.strip():
            self._align_with_opener()
        is_tight = (sign == "->" and not language.has_spaced_arrow) or (
            sign in ("=", "/") and not language.has_spaced_assignment
        )
        follows_value = self._follows_value
        is_suffix = follows_value and sign in ("(", "[", "()", "++", "--", _OPEN_ANGLE)
        is_prefix = not follows_value and sign in ("-", "*", "&", "++", "--")
        return self._add(
            _LITERAL.get(sign, sign),
            joins_left=is_tight
            or is_suffix
            or sign in _JOINS_LEFT
            or self._text[-1:] + sign == "{}",
            joins_right=is_tight or is_prefix or sign in _JOINS_RIGHT,
        )

    def _is_in_condition(self) -> bool:
        """There "equals" compares. After the condition of `if (done)` it assigns again."""
        line = code_only(self._line, self._language)
        if not (found := _CONDITION.match(line)):
            return False
        if found[1] and not self._language.spells_logic:
            return found.end() - 1 in open_brackets(line)
        return not re.search(r"[{:]|\bthen\b", line[found.end() :])

    def _new_line(self, breaks: str) -> None:
        line = self._line
        code = code_only(self._text, self._language).rpartition("\n")[2].rstrip()
        goes_in = code.endswith(("{", "[", "(", ":")) or bool(re.search(r"\b(then|do)$", code[-6:]))
        self._text += breaks + (indentation_of(line) + self._step * goes_in) * self._indents
        self._is_open = False

    def _align_with_opener(self) -> None:
        """A closing bracket that begins a line stands under the line that opened it."""
        brackets = open_brackets(code_only(self._text, self._language))
        if brackets and self._indents:
            opening = self._text[: brackets[-1]].rpartition("\n")[2]
            self._text = self._text.removesuffix(self._line) + indentation_of(opening)
