"""The names that a spoken word may stand for: Python's own, and those of the file."""

import builtins
import keyword
import re
import sys

from assistant.language.names import letters_of

# A call of one of these takes one value, so "len of items minus one" ends after "items".
ONE_VALUE = set(
    "len int float str bool abs sum sorted reversed list set tuple type ord chr".split()
)
# These are seldom the first word of a name, so they are called even with no "of".
ALWAYS_CALLED = set("print range len enumerate zip isinstance".split())
METHODS_WITH_VALUE = set(
    "append extend insert remove add get join split write startswith endswith replace count "
    "update sqrt randint choice sleep loads dumps load dump".split()
)
BARE_METHODS = set(
    "upper lower strip lstrip rstrip capitalize split splitlines items keys values read readline "
    "readlines close pop sort reverse clear copy isdigit isalpha exists now today".split()
)
_OTHER_NAMES = {"length": "len", "integer": "int", "squareroot": "sqrt", "init": "__init__"}
_LIBRARY_NAMES = "Path Counter OrderedDict Decimal Fraction Enum defaultdict namedtuple dataclass"
_NOT_CODE = re.compile(r'"""[\s\S]*?"""|"[^"\n]*"|\'[^\'\n]*\'|#.*')
_BUILT_IN = {
    letters_of(name): name
    for name in (*dir(builtins), *METHODS_WITH_VALUE, *BARE_METHODS)
    if name[0] != "_" and name not in ("Warning", "Ellipsis")
}


class KnownNames:
    def __init__(self, source: str = "") -> None:
        code = _NOT_CODE.sub("", source)
        self._own: dict[str, list[str]] = {}
        for name in dict.fromkeys(re.findall(r"[^\W\d]\w*", code)):
            if not keyword.iskeyword(name):
                self._own.setdefault(letters_of(name), []).append(name)
        definitions = re.findall(r"\bdef (\w+)\(([^)]*)", code)
        self.arity = {name: len(re.findall(r"[^,\s][^,]*", given)) for name, given in definitions}
        self.classes = set(re.findall(r"\bclass (\w+)", code))
        self.has_source = bool(source.strip())

    def own(self, words: str, *, is_called: bool = False) -> str | None:
        """The file's spelling. Of `Path` and `path`, the first is the one that is called."""
        found = self._own.get(letters_of(words), [])
        return min(found, key=lambda name: name.islower() == is_called, default=None)

    def any(self, words: str, *, is_called: bool = False) -> str | None:
        letters = letters_of(words)
        other = _OTHER_NAMES.get(letters) if is_called else None
        own = self.own(words, is_called=is_called)
        is_data = own not in self.arity and own not in self.classes
        return (other if is_data else None) or own or _BUILT_IN.get(letters)

    def is_function(self, name: str) -> bool:
        return name in self.arity or name in self.classes or callable(getattr(builtins, name, 0))


def library_name(words: str, *, is_module: bool) -> str | None:
    """As in "from path lib import path"."""
    known = sys.stdlib_module_names if is_module else ("datetime", *_LIBRARY_NAMES.split())
    letters = letters_of(words)
    return next((name for name in known if name.lower() == letters), None)
