"""Writes the web addresses, e-mail addresses and paths within a sentence."""

import re
from dataclasses import replace

from assistant.language.digits import digit_string
from assistant.language.names import address
from assistant.language.writing.numbers import NUMBER_WORD
from assistant.text.addresses import DOMAIN_ENDINGS, is_mail_address, is_web_address
from assistant.text.transcript import Transcript

FUNCTION_WORDS = set(
    """
    a an the this that these those my your our their his her its some any every each no of in on at
    to for from with by as and or but if so than then is are was were be been am will would can
    could should i you he she it we they me us him them here there not
    """.split()
)
# "At" after one of these is the preposition: "look at example.com".
_BEFORE_AT = FUNCTION_WORDS | set(
    """
    look looks work works shop shops buy order book apply arrive register start stay live aim point
    glance see meet find found read learn more online out up in now today back over available free
    cheaper job jobs account page site website details information people someone everyone one
    things
    """.split()
)
_PARTICIPLE = re.compile(r"\w{4,}(?:ing|ed)")
_BEFORE_MAILBOX = re.compile(r"\b(?:e-?mail|mail|contact|cc|bcc|address|at)[:,]? $", re.IGNORECASE)
_MAY_PRECEDE_MAILBOX = re.compile(
    r"(?:\b(?:to|from|is|it's|(?:me|us) on)[:,]?|(?:@| at ).{3,40} (?:or|and)) $", re.IGNORECASE
)
_ABOUT_MAIL = re.compile(
    r"@|\b(?:e-?mail\w*|mail\w*|address|writ\w+|wrote|sen[dt]\w*|forward\w*|repl\w+|message|reach"
    r"|gmail|hotmail|outlook|yahoo|icloud|proton\w*)\b",
    re.IGNORECASE,
)
_ROOT_FOLDERS = {"usr", "etc", "tmp", "var", "opt", "mnt", "dev", "bin", "home", "user", "users"}
_NO_WORDS = {"usr", "tmp", "var", "mnt"}  # One slash before any other word may be the verb.

_START, _END = r"(?<![\w'\u2019@./~-])", r"(?![\w'\u2019@]|\.\w)"
_DOT, _SLASH = r"(?:,? dot |\.)", r"(?:,? (?:forward )?slash,? |/)"
_NUMBER = rf"(?:\d{{1,5}}(?:,\d{{3}})?\b|{NUMBER_WORD}(?:[ -](?:{NUMBER_WORD}|oh\b)){{0,6}})"
_WORD = r"(?:[a-z](?: [a-z]\b){1,9}|(?!(?:dot|slash)\b)\w[\w-]{0,62}+)"
_LABEL = rf"{_WORD}(?: (?:dash|hyphen|underscore) {_WORD}){{0,5}}"
_NAME = rf"{_LABEL}(?:{_DOT}{_LABEL}){{0,5}}"
_DOMAIN = rf"{_NAME}{_DOT}(?:{DOMAIN_ENDINGS})\b"
_HOST = rf"(?:{_DOMAIN}|local ?host\b|{_NUMBER}(?:{_DOT}{_NUMBER}){{3}})"
_PORT = rf"(?:,? colon,? |:){_NUMBER}"
_WEB = re.compile(
    rf"{_START}(?P<scheme>https?(?:,? colon,? |: ?)(?:slash,? slash,? |double slash |//))?"
    rf"(?P<host>{_HOST})(?P<port>{_PORT})?(?P<path>(?:{_SLASH}{_NAME}){{0,12}}){_END}",
    re.IGNORECASE,
)
_MAIL = re.compile(
    rf"{_START}(?P<box>{_NAME}(?: {_NUMBER})?)(?P<at>,? at sign |,? at | ?@ ?)(?P<host>{_DOMAIN})"
    rf"{_END}(?!{_SLASH})",
    re.IGNORECASE,
)
_PATH = re.compile(
    rf"{_START}(?:(?P<root>tild[ea]|~|dot dot|dot){_SLASH}|(?:forward )?slash,? |/)"
    rf"(?P<path>(?:dot )?{_NAME}(?:{_SLASH}(?:dot )?{_NAME}){{0,12}}){_END}",
    re.IGNORECASE,
)
_RELATIVE_PATH = re.compile(
    rf"{_START}(?P<first>{_NAME})(?P<rest>(?:{_SLASH}{_NAME}){{1,12}}){_END}", re.IGNORECASE
)
_ROOTS = {"tilde": "~", "tilda": "~", "~": "~", "dot": ".", "dot dot": "..", "": ""}
_SIGN_NAMES = {"dot": ".", "slash": "/", "dash": "-", "hyphen": "-", "underscore": "_"}
_CONTEXT_CHARACTERS = 80


def with_addresses(said: Transcript, before: str = "") -> str:
    """`before` is the text that the phrase follows. It may announce an e-mail address."""
    earlier = before[-_CONTEXT_CHARACTERS:].rstrip(" .") + " "
    text = _MAIL.sub(lambda found: _mail(found, said, earlier), said.text)
    text = _WEB.sub(lambda found: _web(found, said), text)
    if "slash" not in text.lower() and "tild" not in text.lower():
        return text
    text = _RELATIVE_PATH.sub(lambda found: _relative_path(found, said), text)
    return _PATH.sub(lambda found: _path(found, said), text)


def whole_address(said: Transcript, *, is_expected: bool) -> str:
    """The address that the whole phrase is. "Look at example.com" is one only if expected."""
    spelled = address(said, joins_words=False)
    if is_mail_address(spelled):
        is_explicit = "@" in said.text or "at sign" in said.text.lower()
        return spelled * (is_expected or is_explicit or _may_be_mailbox(spelled.partition("@")[0]))
    return spelled * is_web_address(spelled)


def with_usr(path: str) -> str:
    """The folder /usr is pronounced "user"."""
    return re.sub(r"^/user(?=/(?:s?bin|lib|local|share|include|src)\b)", "/usr", path)


def _may_be_mailbox(name: str) -> bool:
    return name.lower() not in _BEFORE_AT and not _PARTICIPLE.fullmatch(name)


def _mail(found: re.Match[str], said: Transcript, earlier: str) -> str:
    if " " not in found[0]:
        return found[0]
    before = found.string[max(0, found.start() - _CONTEXT_CHARACTERS) : found.start()]
    box, context = _joined(found["box"], said), earlier + before
    is_named = found.start() > 0 and found["box"][0].isupper()
    is_announced = _BEFORE_MAILBOX.search(context) or (
        _MAY_PRECEDE_MAILBOX.search(context)
        and (is_named or _ABOUT_MAIL.search(context + found["host"]))
    )
    is_alone = len(found[0]) == len(found.string)
    is_compound = bool(re.search(r"[a-z][._]\w|[a-z]\d", box))
    is_mailbox = _may_be_mailbox(found["box"].split()[0]) and (
        is_announced
        or is_alone
        or (is_compound and not re.search(rf"\.({DOMAIN_ENDINGS}|js|py)$", box))
    )
    spelled = f"{box}@{_joined(found['host'], said)}"
    is_meant = is_mailbox or found["at"].strip(", ").lower() != "at"
    return spelled if is_meant and is_mail_address(spelled) and _is_site(found) else found[0]


def _web(found: re.Match[str], said: Transcript) -> str:
    host = found["host"]
    is_local = host.lower().replace(" ", "") == "localhost"
    is_written = " " not in found[0] and not (found["port"] and "," in found["port"])
    if is_written or not _is_site(found) or (is_local and found[0] == host):
        return found[0]
    scheme = re.split(r"\W", found["scheme"].lower())[0] + "://" if found["scheme"] else ""
    port = re.sub(r"^\W*(?:colon)?\W*", "", found["port"] or "", flags=re.IGNORECASE)
    host = "localhost" if is_local else _joined(host, said)
    return scheme + host + f":{digit_string(port)}" * bool(port) + _joined(found["path"], said)


def _is_site(found: re.Match[str]) -> bool:
    """As in "the dot com boom", the words "dot com" may be a noun."""
    words = found["host"].lower().split()
    if words[1:2] != ["dot"]:
        return True
    noun = re.compile(r" (?:boom|bubble|bust|crash|era)\b", re.IGNORECASE)
    return words[0] not in FUNCTION_WORDS and not noun.match(found.string, found.end())


def _relative_path(found: re.Match[str], said: Transcript) -> str:
    """One slash between two words may be the verb, unless a file's name follows."""
    first, rest = found["first"].lower(), _joined(found["rest"], said)
    is_rooted = first in _ROOTS or first == "forward" or rest.split("/")[1] in _ROOT_FOLDERS
    is_path = rest.count("/") > 1 or "." in rest
    if " " not in found[0] or is_rooted or first in FUNCTION_WORDS or not is_path:
        return found[0]
    return _joined(found["first"], said) + rest


def _path(found: re.Match[str], said: Transcript) -> str:
    root, path = _ROOTS[(found["root"] or "").lower()], _joined(found["path"], said)
    follows_article = re.search(
        r"\b(?:a|the) $", found.string[max(0, found.start() - 5) : found.start()], re.IGNORECASE
    )
    is_path = "/" in path or path in _NO_WORDS or (root and not follows_article)
    is_written = " " not in found[0] and not found[0][0].isalpha()
    return with_usr(f"{root}/{path}") if is_path and not is_written else found[0]


def _joined(words: str, said: Transcript) -> str:
    """Only the names of these few signs count, so "at" or "plus" in a path stays a word."""
    parts = re.split(
        r"(?i)(?:forward )?(?<![^\s,])(dot|slash|dash|hyphen|underscore)(?!\S)",
        words.replace(",", " "),
    )
    parts[1::2] = [_SIGN_NAMES[name.lower()] for name in parts[1::2]]
    is_numeric = all(digit_string(part) for part in parts[::2])
    for at in range(0, len(parts), 2):
        parts[at] = _run_together(replace(said, text=parts[at].strip()), is_numeric)
    return "".join(parts)


def _run_together(part: Transcript, is_numeric: bool) -> str:
    """As in "b b c" and "sam ninety nine". The "one" of "one dot com" is a word."""
    text = part.text.lower() if part.is_spoken else part.text
    if (digits := digit_string(text)) and (is_numeric or " " in text):
        return digits
    if re.fullmatch(r"\w(?:-\w)+", text) and part.is_spoken:
        return text.replace("-", "")
    first, _, rest = text.partition(" ")
    return first + (digit_string(rest) or rest.replace(" ", ""))
