"""Makes skills of a pack: one for each context, since a grammar is active as a whole."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from itertools import count
from pathlib import Path
from typing import Any

from assistant.desktop.drivers import Window
from assistant.desktop.focus import Focus
from assistant.language.grammar.grammar import Grammar
from assistant.skill_api.packs.cache import grammar_cache_file
from assistant.skill_api.packs.context import Context
from assistant.skill_api.packs.grammar import PackGrammar
from assistant.skill_api.packs.model import BINDING, PHRASE, Binding, Pack
from assistant.skill_api.packs.performing import Performance
from assistant.skill_api.packs.phrases import Pattern
from assistant.skill_api.skill import LoadedSkill, Skill
from assistant.skill_api.turn import Turn
from assistant.support.errors import HarkenError
from assistant.support.textfiles import read_text
from assistant.text.transcript import TextKind

_Sentence = tuple[Binding, Pattern]
_CODE = ("python", "python_part", "shell")
_SPELLED = ("letter", "key", "digit", "digit_key", "named_key")


class PackSkill(LoadedSkill):
    is_pack = True

    def __init__(self, skill: Skill, grammar: Grammar, context: Context) -> None:
        super().__init__(skill, grammar)
        self.context = context
        self.lends_handlers = PHRASE.upper() in grammar.lists

    @property
    def specificity(self) -> int:
        return self.context.narrowness[0]

    def suits(self, focus: Focus) -> bool:
        return self.context.suits(focus)

    def needs_look(self, window: Window | None) -> bool:
        return bool(self.context.hosts or self.context.places) and self.context.suits_window(window)


def pack_skills(pack: Pack, path: Path, phrase_grammar: Path, kept: Path | None) -> list[PackSkill]:
    """The narrowest come first. `phrase_grammar` has the live list of plain phrases.

    `kept` is the file in which a built-in pack is cached.
    """
    groups: dict[tuple[Any, ...], list[_Sentence]] = defaultdict(list)
    for binding in pack.bindings:
        for pattern in binding.patterns:
            # Bindings with no name share an intent, and so a handler and its options.
            options = _options(binding) if binding.name == BINDING else {}
            is_listed = binding.name == BINDING and pattern.is_plain
            key = binding.context, binding.modes, is_listed, *options.values()
            groups[key].append((binding, pattern))
    skills = []
    for number, ((_, _, is_listed, *_), sentences) in enumerate(groups.items()):
        first, suffix = sentences[0][0], f"#{number + 1}" * bool(number)
        skill = Skill(path.name, apps=first.context.apps, modes=first.modes)
        skill.name = path.stem
        intents = _register(skill, [binding for binding, _ in sentences], pack)
        grammar: Grammar
        if is_listed:  # A live list counts as one choice, so many phrases do not attract commands.
            text, folder = read_text(phrase_grammar), phrase_grammar.parent
            grammar = Grammar(text, f"{phrase_grammar}{suffix}", folder)
            skill.fill(PHRASE.upper(), [pattern.text for _, pattern in sentences])
        else:
            named = [(intents[binding], pattern) for binding, pattern in sentences]
            cached = grammar_cache_file(kept, number) if kept else None
            grammar = PackGrammar(f"{path}{suffix}", named, pack.lists, cached, pack.examples)
        skills.append(PackSkill(skill, grammar, first.context))
    return sorted(skills, key=lambda skill: skill.context.narrowness, reverse=True)


def _options(binding: Binding) -> dict[str, Any]:
    """Spelled characters may be a password, unless the command is for one kind of place."""
    spells = any(slot.source in _SPELLED for each in binding.patterns for slot in each.slots)
    types = spells and not binding.context.places
    is_code = binding.has_free_text and any(step.action in _CODE for step in binding.steps)
    text_is = TextKind.CODE if is_code else None
    return {"safe": binding.safe, "repeats": binding.repeats, "types": types, "text_is": text_is}


def _register(skill: Skill, bindings: Sequence[Binding], pack: Pack) -> dict[Binding, str]:
    """Gives each binding its intent. A name that is taken gets a number."""
    intents: dict[Binding, str] = {}
    for binding in dict.fromkeys(bindings):
        names = (binding.name + f"_{n}" * (n > 1) for n in count(1))
        intent = next(name for name in names if name == BINDING or name not in skill._handlers)
        intents[binding], register = intent, skill.on(intent, **_options(binding))
        register(_by_phrase(pack) if intent == BINDING else _by_name(binding))
    return intents


def _by_name(binding: Binding) -> Callable[..., object]:
    async def handle(turn: Turn) -> None:
        await Performance(turn, binding).perform(turn.text)

    return handle


def _by_phrase(pack: Pack) -> Callable[..., object]:
    async def handle(turn: Turn, phrase: str) -> None:
        """The narrowest context wins, and of equal ones the last in the file."""
        bound = [
            (binding, pattern)
            for binding in reversed(pack.bindings)
            for pattern in binding.patterns
            if pattern.text == phrase and binding.name == BINDING
        ]
        looks = any(binding.context.hosts or binding.context.places for binding, _ in bound)
        focus = turn.focus if looks else Focus(turn.window)
        if not (bound := [pair for pair in bound if pair[0].context.suits(focus)]):
            raise HarkenError(f"'{phrase}' is not bound in this window, so I stopped.")
        binding, pattern = max(bound, key=lambda pair: pair[0].context.narrowness)
        turn._execution.target.confined = False  # Its own keys may switch to another window.
        await Performance(turn, binding).perform(phrase if pattern.is_plain else turn.text)

    return handle
