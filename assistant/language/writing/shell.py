"""Writes a phrase for a terminal: a command line with its signs, and anything else as words."""

import re
from collections.abc import Callable
from dataclasses import replace
from enum import Flag, auto

from assistant.language.digits import digit_string
from assistant.language.writing.addresses import FUNCTION_WORDS, with_addresses, with_usr
from assistant.language.writing.fields import as_quoted, for_prose
from assistant.text.formatting import is_space
from assistant.text.joining import Insertion, Surroundings, fit
from assistant.text.transcript import Transcript

_PROGRAMS = set(
    """
    cd ls pwd cp mv rm mkdir rmdir ln chmod chown grep rg sed awk wc du df ps ssh scp rsync curl
    wget tar gzip unzip sudo apt apt-get dnf git python python3 pip pip3 pytest npm npx gcc cmake
    docker docker-compose kubectl systemctl journalctl vim vi nano emacs tmux xargs ssh-keygen htop
    """.split()
)
# These programs have the names of words, so a sentence may begin with one.
_WORD_PROGRAMS = set(
    """
    cat echo find make touch less more head tail sort man which kill top go node java cargo yarn
    diff export source ping clear exit history tree zip bash code open
    """.split()
)
_LONG_OPTIONS_WITH_ONE_DASH = {"find", "java", "gcc", "go"}
_GIT_VERBS = {"commit", "checkout", "rebase", "diff", "stash", "clone", "init"}
_GIT_WORDS = set("push pull add status log branch merge fetch switch reset restore show".split())
_BEFORE_MESSAGE = {"-m", "-am", "--message", "echo"}
_TAKE_TWO_PATHS = {"cp", "mv", "ln", "scp", "rsync"}
_ARTICLES = {"a", "an", "the", "this", "that", "my", "your", "our"}


class _Glue(Flag):
    NONE = 0
    LEFT = auto()
    RIGHT = auto()
    BOTH = LEFT | RIGHT


_SIGNS = {
    **dict.fromkeys(("pipe", "vertical bar"), ("|", _Glue.NONE)),
    **dict.fromkeys(("and and", "double ampersand", "ampersand ampersand"), ("&&", _Glue.NONE)),
    **dict.fromkeys(("dash dash", "double dash", "minus minus"), ("--", _Glue.RIGHT)),
    **dict.fromkeys(("hyphen hyphen",), ("--", _Glue.RIGHT)),
    **dict.fromkeys(("tilde", "tilda"), ("~", _Glue.NONE)),
    **dict.fromkeys(("star", "asterisk"), ("*", _Glue.NONE)),
    **dict.fromkeys(("equals", "equals sign"), ("=", _Glue.BOTH)),
    **dict.fromkeys(("dollar", "dollar sign"), ("$", _Glue.RIGHT)),
    **{"greater than": (">", _Glue.NONE), "less than": ("<", _Glue.NONE)},
    **{"double greater than": (">>", _Glue.NONE), "ampersand": ("&", _Glue.NONE)},
    **{"underscore": ("_", _Glue.BOTH), "colon": (":", _Glue.BOTH), "at sign": ("@", _Glue.BOTH)},
    **{"plus": ("+", _Glue.RIGHT), "dot dot": ("..", _Glue.NONE), "space bar": (" ", _Glue.BOTH)},
}
_DASHES, _SLASHES = ("dash", "minus", "hyphen"), ("slash", "forward slash")
_ROOT_FOLDERS = set("usr user etc tmp var opt mnt dev home proc media".split())
_QUOTE = re.compile(
    r"(?<!\S)(?:(?:open|close|end) |un)?quote\b[,.]?|[\"\u201c\u201d]", re.IGNORECASE
)
_OPTION = re.compile(
    r"(?<!\S)(?:dash,? dash|double dash|dash [b-hj-z]\b|dash [ai]$|--?[a-z])", re.IGNORECASE
)
_WRITTEN_COMMAND = re.compile(r"(?<!\S)--?\w|[|\"']")  # Typed text that holds one is exact.
_OPENS_WITH_SIGN = re.compile(r"(?:dot|tild[ea]|slash|pipe)\b|[|~/]|\.\.?/", re.IGNORECASE)
_MOST_PLAIN_WORDS = 5  # of a command with no option or path
_LONGEST_SHORT_OPTIONS = 4  # letters, as in "-xzvf"


def for_terminal(
    said: Transcript, around: Surroundings, is_word: Callable[[str], bool]
) -> Insertion:
    """The words between quotes, and a phrase that is no command, are written as prose is."""
    line = around.before.rpartition("\n")[2]
    if is_space(said.text) or (not said.is_spoken and _WRITTEN_COMMAND.search(said.text)):
        return fit(said, around, is_word, literally=False)
    text = said.text if line.strip() else _with_program(said.text, said.is_spoken)
    is_quoted = line.count('"') % 2 == 1
    if not _is_command(line, text) or (is_quoted and not _QUOTE.search(text)):
        return fit(for_prose(said, line), around, is_word, literally=False)
    result, joins_line = "", False
    for number, part in enumerate(_QUOTE.split(text)):
        if number:
            is_quoted = not is_quoted
            result += " " * (is_quoted and result[-1:] not in " =") + '"'
        piece = replace(said, text=part.strip(" ," if said.is_spoken else " "))
        if is_quoted:
            piece = replace(piece, text=piece.text.rstrip(".," if said.is_spoken else ""))
            result += as_quoted(piece, around, is_word, opens_phrase=not number)
        elif piece.text:
            command = _Command(piece, f"{line} {result}", around, is_word)
            result += " " * bool(result) + command.written()
            joins_line |= command.joins_line and not number and result[0] != " "
    if said.is_spoken or result.split() != said.text.split():
        said = replace(said, text=result, is_spoken=False, ending="", boundary=None)
    insertion = fit(said, around, is_word, literally=False)
    return replace(insertion, lead="") if joins_line else insertion


def _with_program(text: str, is_spoken: bool) -> str:
    """A transcriber writes "C.D." or "c d" for cd, "LS-LA" for "ls -la", and "get" for git."""
    words = text.split(" ")
    program, dash, options = words[0].lower().partition("-")
    if is_spoken and program in _PROGRAMS and options and words[0].lower() not in _PROGRAMS:
        return " ".join([program, dash + options, *words[1:]])
    for count in (4, 3, 2, 1):
        said = " ".join(words[:count]).lower()
        name = re.sub(r"[ .,-]", "", said.replace(" three", "3"))
        is_spelled = name.endswith("3") or re.fullmatch(r"(?:\w[ .,-]*){2,4}", said)
        if name in _PROGRAMS and is_spelled and (is_spoken or count > 1):
            return " ".join([name, *words[count:]])
    first, verb, *rest = [*(word.strip(",.").lower() for word in words), ""]
    is_plain = not any(rest) or rest[0] in (*_DASHES, "dot", "origin") or rest[0][:1] == "-"
    is_git = verb in _GIT_VERBS | _GIT_WORDS and (
        is_plain or (verb in _GIT_VERBS and FUNCTION_WORDS.isdisjoint(rest))
    )
    return " ".join(["git", *words[1:]]) if is_spoken and first == "get" and is_git else text


def _is_command(line: str, text: str) -> bool:
    unquoted = _QUOTE.split(f"{line} {text}".strip())[0]
    words = [word.strip(",.").lower() for word in unquoted.split()] or [""]
    if words[0] in _PROGRAMS or _OPTION.search(unquoted):
        return True
    may_be = words[0] in (*_WORD_PROGRAMS, *_DASHES) or _OPENS_WITH_SIGN.match(unquoted)
    is_sentence = any(word in FUNCTION_WORDS and len(word) > 1 for word in words)
    has_sign = any(
        word in (*_DASHES, "dot", "slash") or re.search(r"\w[./]\w", word) for word in words
    )
    is_sentence |= not has_sign and ("," in unquoted or len(words) > _MOST_PLAIN_WORDS)
    return bool(may_be) and (words[0] == "echo" or not is_sentence)


class _Command:
    """Writes the words of a command line from left to right."""

    def __init__(
        self, said: Transcript, line: str, around: Surroundings, is_word: Callable[[str], bool]
    ) -> None:
        self._said, self._user_words, self._is_word = said, around.user_words, is_word
        has_mailbox = re.search(r"(?i)\b(?:ssh|scp)\b", line + said.text) is not None
        text = re.sub(r"(?i) at (?!sign)", " at sign ", said.text) if has_mailbox else said.text
        if re.search(r"(?i)\b(?:local ?host|https?)\b| at ", text):
            text = with_addresses(replace(said, text=text))
        self._spoken = text.split()
        self._words = [self._bare(word) for word in self._spoken]
        self._keys = ["" if w in self._user_words else w.lower() for w in self._words]
        self._arguments = line.split()  # all that the line holds so far
        self._first, self._is_open = len(self._arguments), False
        self.joins_line = False  # Its first sign goes on from the last word of the line.
        self._is_message = not _BEFORE_MESSAGE.isdisjoint(self._arguments) and '"' not in line
        self._is_message &= self._program in ("git", "echo")

    @property
    def _program(self) -> str:
        words = self._arguments[-40:]
        starts = [at + 1 for at, word in enumerate(words) if word in ("|", "&&", "sudo")]
        return next(iter(words[max(starts, default=0) :]), "").lower()

    def written(self) -> str:
        at = 0
        while at < len(self._words):
            at += self._sign(at) or self._word(at)
            if self._program in ("git", "echo") and self._arguments[-1] in _BEFORE_MESSAGE:
                self._is_message = True
            self._is_message &= self._arguments[-1] not in ("|", "&&", ">", ">>")
        new = self._arguments[self._first :]
        is_exact = not self._said.is_spoken and "slash" not in self._keys
        return " ".join(new if is_exact else map(with_usr, new))

    def _bare(self, word: str) -> str:
        """Without the transcriber's own marks."""
        return word.rstrip(",.?!") or word if self._said.is_spoken and word[-2:] != ".." else word

    def _add(self, text: str, glue: _Glue = _Glue.NONE) -> None:
        self.joins_line |= _Glue.LEFT in glue and len(self._arguments) == self._first
        if (self._is_open or _Glue.LEFT in glue) and len(self._arguments) > self._first:
            self._arguments[-1] += text
        else:
            self._arguments.append(text)
        self._is_open = _Glue.RIGHT in glue

    def _key(self, at: int) -> str:
        return self._keys[at] if 0 <= at < len(self._keys) else ""

    def _sign(self, at: int) -> int:
        """Write the sign whose name begins here. Gives the number of words that it took."""
        if self._key(at - 1) in (_ARTICLES if self._is_message else ("the",)):
            return 0
        for length in (3, 2, 1):
            name = " ".join(self._keys[at : at + length])
            if at + length > len(self._keys):
                continue
            if name in _SIGNS and not (self._is_message and self._program == "git" and length == 1):
                sign, glue = _SIGNS[name]
                self._add(sign, self._glue_of_star(at) if sign == "*" else glue)
                return length
            if name in _SLASHES:
                self._slash(self._key(at + length))
                return length
        if self._key(at) == "dot":
            self._dot(self._key(at + 1))
            return 1
        return self._dash(at) if self._key(at) in _DASHES else 0

    @property
    def _last(self) -> str:
        return self._arguments[-1] if self._arguments else ""

    @property
    def _awaits_argument(self) -> bool:
        """Whether the last word is a program or an option, to which no path is joined."""
        last = self._last.lower()
        is_verb = self._program == "git" and last in _GIT_VERBS | _GIT_WORDS
        is_program = last in _PROGRAMS | _WORD_PROGRAMS and last == self._program
        return is_verb or is_program or last[:1] in "-|&<>" or last == "install"

    def _glue_of_star(self, at: int) -> _Glue:
        """In doubt it is joined, since "rm old *" would remove far more than "rm old*"."""
        is_pattern = self._key(at + 1) == "dot" and self._program != "rm"
        return _Glue.NONE if self._awaits_argument or is_pattern else _Glue.LEFT

    def _slash(self, following: str) -> None:
        """In doubt it is joined, since "rm -r old /home" names more than "rm -r old/home"."""
        is_root = following in _ROOT_FOLDERS and not re.search(r"/|^[~.]+$", self._last)
        is_root &= self._program in _TAKE_TWO_PATHS
        self._add("/", _Glue.RIGHT if self._awaits_argument or is_root else _Glue.BOTH)

    def _dot(self, following: str) -> None:
        if not following or following in (*_DASHES, *_SLASHES, "pipe") or following[0] == "-":
            self._add(".")
        else:
            self._add(".", _Glue.RIGHT if self._awaits_argument else _Glue.BOTH)

    def _dash(self, at: int) -> int:
        """It begins an option, as in "ls -la", or joins two words, as in "my-project"."""
        end, letters = at + 1, ""
        while True:
            is_capital = self._key(end) in ("capital", "cap") and len(self._key(end + 1)) == 1
            if not (len(key := self._key(end + is_capital)) == 1 and key.isalpha()):
                break
            letters += key.upper() if is_capital else self._in_case(self._words[end])
            end += 1 + is_capital
            if f"-{letters}" in _BEFORE_MESSAGE:  # The message may begin with "a" or "I".
                break
        if letters:
            self._add(f"-{letters}")
            return end - at
        word = self._key(at + 1)
        is_short = len(word) <= _LONGEST_SHORT_OPTIONS and (
            len(word) <= 2 or not self._is_word(word)
        )
        is_first = self._awaits_argument and not self._last.startswith("--")
        is_option = is_short or is_first or self._program in _LONG_OPTIONS_WITH_ONE_DASH
        joins = self._key(at) == "hyphen" and not is_first
        if joins or f"{self._last}-{word}" in _PROGRAMS or not is_option:
            self._add("-", _Glue.BOTH)
        else:
            self._add("-", _Glue.RIGHT)
        return 1

    def _word(self, at: int) -> int:
        if self._is_message and not self._is_open:
            self._add(self._spoken[at])
            return 1
        if self._key(at) == "capital" and self._key(at + 1):
            self._add(self._words[at + 1].capitalize())
            return 2
        count = 0
        while (
            count < 8
            and self._key(at + count).isalpha()
            and digit_string(" ".join(self._keys[at : at + count + 1]))
        ):
            count += 1
        digits = digit_string(" ".join(self._keys[at : at + count]))
        is_number = bool(digits) and self._last != "--"
        self._add(digits if is_number else self._in_case(self._words[at]))
        return count if is_number else 1

    def _in_case(self, word: str) -> str:
        """The transcriber's capitals go, but for those of "README", "myFile" and "$HOME"."""
        said = self._said
        if not said.is_spoken or said.keeps_case or word in self._user_words:
            return word
        if self._is_open and self._last.endswith("$"):
            return word.upper()
        if re.fullmatch(r"\w(?:-\w)+", word) and self._last == "-":
            word = word.replace("-", "")
        is_option = word[0] == "-" or (self._is_open and self._last[0] == "-")
        is_short = len(word) <= 3 or word.lower() in _PROGRAMS | _WORD_PROGRAMS - {"head"}
        return word.lower() if is_option or is_short or word[1:] == word[1:].lower() else word
