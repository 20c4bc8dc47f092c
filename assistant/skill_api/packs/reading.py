"""Reads a file of bindings, and refuses one with a fault before any of it can run."""

import re
from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager
from typing import Any

from assistant.desktop.focus import Place
from assistant.skill_api.packs.context import SYSTEMS, Context, this_system
from assistant.skill_api.packs.forms import slots_in
from assistant.skill_api.packs.model import BINDING, PHRASE, Binding, Pack
from assistant.skill_api.packs.phrases import (
    Entry,
    Lists,
    Pattern,
    is_free_text,
    may_begin_with_text,
    plainest_words,
    read_pattern,
)
from assistant.skill_api.packs.step_reading import ACTIONS, StepReader, texts
from assistant.skill_api.skill import COMMAND_MODE, DICTATION_MODE, host_of
from assistant.support.errors import HarkenError

_CONTEXT = ("apps", "title", "url", "places", "os")
_SWITCHES = ("safe", "repeats")
_FIELDS = (
    "say",
    *ACTIONS,
    "steps",
    *_CONTEXT,
    "confirm",
    "undo",
    *_SWITCHES,
    "dictation",
    "name",
    "defaults",
)
_MAX_LIST_DEPTH = 10


def read_pack(document: Mapping[str, Any], file: str, *, is_bindings: bool = False) -> Pack:
    """`file` names it in errors. Commands of `bindings.toml` need no name. Raises HarkenError."""
    entries = document.get("command", [])
    with _faults_in(file):
        unknown = sorted(set(document) - {"command", "lists", "examples", *_CONTEXT})
        if not isinstance(entries, list) or set(unknown) & set(_FIELDS):
            raise HarkenError("begin each binding with a line [[command]].")
        if unknown:
            known = ", ".join(("[[command]]", "[lists]", "examples", *_CONTEXT))
            raise HarkenError(f"'{unknown[0]}' is unknown. Use {known}.")
        shared = {key: document[key] for key in _CONTEXT if key in document}
        _context(shared), _is_for_this_system(shared)
        examples = tuple(texts(document.get("examples", []), "examples"))
    lists = _lists(document.get("lists", {}), file)
    bindings = []
    for number, entry in enumerate(entries, 1):
        with _faults_in(f"{file}, command {number}"):
            entry = shared | entry if isinstance(entry, dict) else {}
            binding = _binding(entry, lists, is_bindings)
            bindings += [binding] * _is_for_this_system(entry)
    return Pack(tuple(bindings), lists, examples)


@contextmanager
def _faults_in(place: str) -> Iterator[None]:
    try:
        yield
    except HarkenError as error:
        raise HarkenError(f"{place}: {error}") from error


def _lists(tables: Any, file: str) -> Lists:
    if not isinstance(tables, dict):
        raise HarkenError(f"{file}: put lists under one line [lists], as name = [...].")
    lists = {}
    for name, table in tables.items():
        with _faults_in(f"{file}, list '{name}'"):
            if not (table and isinstance(table, list | dict)):
                raise HarkenError('write it as ["phrase", ...] or { "phrase" = "value", ... }.')
            pairs = table.items() if isinstance(table, dict) else ((each, each) for each in table)
            lists[name] = tuple(_entry(phrase, value, tables) for phrase, value in pairs)
    depths: dict[str, int] = {}

    def depth(name: str, path: tuple[str, ...]) -> int:
        if name in lists and name not in depths and len(path) <= _MAX_LIST_DEPTH:
            inner = {slot.source for entry in lists[name] for slot in entry.pattern.slots}
            depths[name] = 1 + max((depth(each, (*path, name)) for each in inner), default=0)
        if max(len(path), depths.get(name, 0)) > _MAX_LIST_DEPTH:
            raise HarkenError(
                f"{file}, list '{name}': it holds itself, or lies too deep in other lists. "
                "Use + to repeat a slot."
            )
        return depths.get(name, 0)

    for name in lists:
        depth(name, ())
    return lists


def _entry(phrase: Any, value: Any, lists: Collection[str]) -> Entry:
    if isinstance(value, bool) or not isinstance(value, str | int | float):
        raise HarkenError("each phrase and each value must be text in quotes, or a number.")
    pattern = read_pattern(str(phrase), lists)
    if any(is_free_text(slot, lists) for slot in pattern.slots):
        raise HarkenError(f"'{phrase}' has <text>, which no list can hold. Put it in 'say'.")
    if phrase == value and not pattern.is_plain:  # An array gives no value of its own.
        names = {slot.name for slot in pattern.slots}
        value = " ".join(f"{{{w}}}" if w in names else w for w in plainest_words(pattern.node))
    list(slots_in(str(value), {slot.name for slot in pattern.slots}))
    return Entry(pattern, str(value))


def _binding(entry: Mapping[str, Any], lists: Lists, is_bindings: bool) -> Binding:
    if not entry.get("say") or not set(entry) & {*ACTIONS, "steps"}:
        raise HarkenError(
            "give 'say', and one of 'keys', 'text', 'run', 'click', 'menu' and 'steps'."
        )
    if unknown := set(entry) - set(_FIELDS):
        raise HarkenError(f"'{min(unknown)}' is unknown. Use {', '.join(_FIELDS)}.")
    for switch in _SWITCHES:
        if not isinstance(entry.get(switch, False), bool):
            raise HarkenError(f"'{switch}' must be true or false, with no quotes.")
    patterns = tuple(
        read_pattern(phrase, lists, lenient=is_bindings and not _uses_its_slots(phrase, entry))
        for phrase in texts(entry["say"], "say")
    )
    slots = [slot for pattern in patterns for slot in pattern.slots]
    names = {slot.name for slot in slots}
    name = _name(entry.get("name"), patterns[0], is_bindings)
    if name == BINDING and PHRASE in names:
        raise HarkenError(f"the slot '{PHRASE}' is taken. Rename it, as in <words:{PHRASE}>.")
    confirm = entry.get("confirm", False)
    if isinstance(confirm, str) and confirm.rstrip().endswith("?"):
        list(slots_in(confirm, names))
    else:
        confirm = bool(confirm)
    defaults, reader = _defaults(entry.get("defaults", {}), names), StepReader(slots, lists)
    has_free_text = any(is_free_text(slot, lists) for slot in slots)
    return Binding(
        name=name,
        patterns=patterns,
        context=_context(entry),
        steps=reader.of_command(entry),
        defaults=defaults,
        has_free_text=has_free_text,
        confirm=confirm,
        undo=reader.of_undo(entry.get("undo", [])),
        safe=entry.get("safe", False),
        repeats=entry.get("repeats", not has_free_text),
        modes=_modes(entry.get("dictation", False), patterns, lists),
    )


def _uses_its_slots(phrase: str, entry: Mapping[str, Any]) -> bool:
    """Whether what looks like a slot is surely meant as one, and is not a word in brackets."""
    names = re.findall(r"<\s*([^<>:]+?)\s*[:>]", phrase.lower())
    return any(re.search(rf"\{{{re.escape(name)}[:}}]", str(entry).lower()) for name in names)


def _name(given: Any, pattern: Pattern, is_bindings: bool) -> str:
    if given is None:
        words = re.findall(r"[^\W_]+", " ".join(plainest_words(pattern.node)).replace("'", ""))
        return BINDING if is_bindings or not words else "_".join(words)
    if not (isinstance(given, str) and re.fullmatch(r"\w+", given.strip())):
        raise HarkenError("'name' must be one word in quotes, such as \"check_out\".")
    return given.strip()


def _modes(dictation: Any, patterns: Collection[Pattern], lists: Lists) -> tuple[str, ...]:
    if dictation == "only":
        return (DICTATION_MODE,)
    if not isinstance(dictation, bool):
        raise HarkenError("'dictation' must be true, false or \"only\".")
    if first := next((each for each in patterns if may_begin_with_text(each, lists)), None):
        raise HarkenError(f"'{first.text}' would match all speech. Put a word before <text>.")
    return (COMMAND_MODE, DICTATION_MODE) if dictation else ()


def _defaults(table: Any, slots: Collection[str]) -> dict[str, str]:
    if not isinstance(table, dict) or any(isinstance(v, list | dict) for v in table.values()):
        raise HarkenError("write 'defaults' like { number = 1 }.")
    if unknown := set(table) - set(slots):
        raise HarkenError(f"'defaults' names '{min(unknown)}', which is no slot. Remove it.")
    return {name: str(table.get(name, "")) for name in slots}


def _context(entry: Mapping[str, Any]) -> Context:
    apps, titles, addresses, places = (texts(entry.get(key, []), key) for key in _CONTEXT[:-1])
    for address in addresses:
        if address and not host_of(address.strip()):
            raise HarkenError(f"'url' must be a host such as example.org, not '{address}'.")
    hosts = tuple(host_of(address.strip()) for address in addresses if address)
    kinds = _among(places, list(Place), "places")
    return Context(apps, tuple(filter(None, titles)), hosts, tuple(map(Place, kinds)))


def _is_for_this_system(entry: Mapping[str, Any]) -> bool:
    systems = _among(texts(entry.get("os", []), "os"), SYSTEMS, "os")
    return not systems or this_system() in systems


def _among(given: Collection[str], known: Collection[str], field: str) -> list[str]:
    names = [name.strip().lower() for name in given]
    if unknown := [name for name in names if name not in known]:
        raise HarkenError(f"'{field}' cannot be '{unknown[0]}'. Use {', '.join(known)}.")
    return names
