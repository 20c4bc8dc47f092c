"""A simulated user, who follows the same rules in every task and never presses a key.

Every utterance counts, whether it is a step, a repeat, an answer or a correction.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from difflib import SequenceMatcher
from enum import Enum, auto
from typing import Any, Protocol

from benchmarks.whole_tasks.texts import (
    Kind,
    is_same_utterance,
    means_the_same,
    misheard_words,
    reads_as,
    words,
)
from benchmarks.whole_tasks.wording import Step, Task

# Each task begins with Harken awake, so the user first asks for dictation and commands together.
OPENING = Step((("default mode",), ("dictation mode",), ("start dictating",)))
_NUMBERS = "one two three four five six seven eight nine ten".split()
_ALPHABET = (
    "alpha bravo charlie delta echo foxtrot golf hotel india juliet kilo lima mike november oscar "
    "papa quebec romeo sierra tango uniform victor whiskey x-ray yankee zulu"
).split()
_MOST_ANSWERS, _MOST_CORRECTIONS = 4, 2
_GUESS = re.compile(r"(Do you mean|\S*[Cc]lick|Check|Uncheck|Toggle|Expand|Focus on) (.*)\?")
_OPEN_QUESTION = re.compile(r"(^|[.?] )(What|Which|Where|Who|How|To wh)[^.?]*\?")


@dataclass(frozen=True)
class Response:
    """What Harken shows for an utterance: a line of `harken listen --json`."""

    fields: dict[str, Any]

    @property
    def reply(self) -> str:
        return str(self.fields.get("reply") or "")

    @property
    def outcome(self) -> str:
        return str(self.fields.get("outcome")) if self.fields["accepted"] else "refused"

    @property
    def is_question(self) -> bool:
        return self.fields.get("outcome") == "asked"

    @property
    def is_suggestion(self) -> bool:
        return bool(self.fields.get("suggested"))

    @property
    def is_answer(self) -> bool:
        return any(command["intent"] == "answer" for command in self.fields["commands"])

    @property
    def dictated(self) -> str:
        commands = (c for c in self.fields["commands"] if c["intent"] == "dictate")
        return " ".join(str(command["slots"].get("text", "")) for command in commands)

    def was_heard_as(self, said: str) -> bool:
        return any(is_same_utterance(self.fields.get(k) or "", said) for k in ("text", "heard"))

    def was_sent_amiss(self, said: str) -> bool:
        """Nothing was checked, and a word after the verb is wrong, as in a misspelled address."""
        heard, meant = (" ".join(words(text)[1:]) for text in (self.fields["text"] or "", said))
        is_near = self.outcome == "sent" and is_same_utterance(heard, meant)
        return is_near and not means_the_same(heard, meant)


class Senses(Protocol):
    def say(self, text: str, slowly: bool) -> list[Response]:
        """Speak, and wait for Harken and the application. A pause may give two responses."""

    def kind_of_text(self) -> Kind:
        """What is written at the focus."""

    def text_at_focus(self) -> str | None: ...

    def numbered(self) -> list[tuple[str, bool]]:
        """For each number on the screen, the name beside it and whether that is a field's."""


class Attempt(Enum):
    WORKED = auto()
    MISHEARD = auto()  # It is worth saying again.
    REFUSED = auto()


class User:
    def __init__(self, senses: Senses) -> None:
        self._senses, self._wants_a_field = senses, False
        self.utterances = 0

    def do(self, task: Task) -> int | None:
        """Give the number of the step at which the user gave up, if they did. The opening is 0."""
        steps = OPENING, *task.steps
        for number, step in enumerate(steps):
            self._wants_a_field = any(later.text for later in steps[number + 1 : number + 2])
            if not any(self._follow(way, step) for way in step.ways):
                return number
        return None

    def _follow(self, way: Sequence[str], step: Step) -> bool:
        """What was not heard rightly is said once more, and more slowly."""
        for place, said in enumerate(way):
            act = self._dictate if step.text and place == 0 else self._command
            if (attempt := act(said, step, False)) is Attempt.MISHEARD:
                attempt = act(said, step, True)
            if attempt is not Attempt.WORKED:
                return False
        return True

    def _command(self, said: str, step: Step, is_repeat: bool) -> Attempt:
        responses, was_heard = self._exchange(said, step, is_repeat)
        typed = words(" ".join(response.dictated for response in responses))
        is_meant_to_type = said.startswith("type ") and typed[:1] != ["type"]
        is_done = any(r.outcome in ("done", "sent", "asked") for r in responses[-1:])
        if not is_repeat and any(response.was_sent_amiss(said) for response in responses):
            was_heard = False
        if is_done and (is_meant_to_type if typed else was_heard):
            return Attempt.WORKED
        self._take_back(responses)
        was_heard = (
            words(said) == typed if typed else was_heard and responses[-1].fields["accepted"]
        )
        return Attempt.REFUSED if was_heard else Attempt.MISHEARD

    def _dictate(self, said: str, step: Step, is_repeat: bool) -> Attempt:
        """A wrong phrase is scratched and repeated. A word that is wrong again is corrected."""
        kind = self._senses.kind_of_text()
        responses, was_heard = self._exchange(said, step, is_repeat)
        written = " ".join(response.dictated for response in responses)
        if responses and all(response.outcome in ("done", "sent") for response in responses):
            if not words(written):  # A command took the words, and may have typed them.
                seen = None if responses[-1].is_answer else self._senses.text_at_focus()
                if _holds(seen, step.text) if seen else was_heard:
                    return Attempt.WORKED
            elif reads_as(written, step.text, kind):
                return Attempt.WORKED
            elif is_repeat and kind is not Kind.CODE:
                wrong = misheard_words(written, step.text)
                if 0 < len(wrong) <= _MOST_CORRECTIONS and all(self._correct(*w) for w in wrong):
                    seen = self._senses.text_at_focus() or ""
                    return Attempt.WORKED if _holds(seen, step.text) else Attempt.REFUSED
        self._take_back(responses)
        has_its_words = words(written) in (words(step.text), words(said))
        return Attempt.REFUSED if has_its_words else Attempt.MISHEARD

    def _correct(self, wrong: str, right: str) -> bool:
        """Choose the word from the alternatives if it is among them, and otherwise spell it."""
        responses = self._say(f"correct {wrong}")
        if not (responses and responses[-1].is_question):
            self._take_back([response for response in responses if response.dictated])
            return False
        offered = {w.casefold(): int(n) for n, w in re.findall(r"(\d): (\S+)", responses[-1].reply)}
        if right in offered:
            responses = self._say(f"choose {_NUMBERS[offered[right] - 1]}")
        elif right.isascii() and right.isalpha():
            responses = self._say("spell " + " ".join(_ALPHABET[ord(c) - ord("a")] for c in right))
        if responses and responses[-1].is_question:
            self._say("cancel")
            return False
        return any(response.outcome in ("done", "sent") for response in responses)

    def _exchange(self, said: str, step: Step, slowly: bool) -> tuple[list[Response], bool]:
        """Say it, and answer the questions about it. Give the responses, and if it was heard."""
        responses = self._say(said, slowly)
        was_heard = any(response.was_heard_as(said) for response in responses)
        for _ in range(_MOST_ANSWERS):
            if not (responses and responses[-1].is_question):
                break
            question = responses[-1]
            if question.is_suggestion:
                answer = _answer_to_suggestion(question.reply, said, step)
                was_heard = answer != "no"
            elif not (answer := self._answer(question.reply, said) if was_heard else "cancel"):
                break  # The next step answers it, as it would fill in a dialog.
            responses = self._say(answer) or self._say(answer, slowly=True)
            if answer in ("no", "cancel"):
                return [], False
        return responses, was_heard

    def _answer(self, question: str, said: str) -> str:
        """It is empty for a question that asks for a name or the like."""
        if re.search(r"\bnumber\b|\b1: ", question):
            return f"choose {_NUMBERS[self._best_number(said)]}"
        if re.search(r": .*, or .*\?", question):
            return "the first one"
        if guess := _GUESS.fullmatch(question):
            return "yes" if set(words(said)[1:]) & set(words(guess[2])) - {"the"} else "no"
        return "yes" if "?" in question and not _OPEN_QUESTION.search(question) else ""

    def _best_number(self, said: str) -> int:
        """The place, from 0, of the closest name. Someone who is about to dictate wants a field."""
        fits = [
            (
                is_field == self._wants_a_field,
                SequenceMatcher(None, words(name), words(said)).ratio(),
            )
            for name, is_field in self._senses.numbered()[: len(_NUMBERS)]
        ]
        return fits.index(max(fits)) if fits else 0

    def _take_back(self, responses: Sequence[Response]) -> None:
        for response in reversed(responses):
            if response.outcome not in ("done", "sent", "held"):
                continue
            said = "scratch that" if words(response.dictated) else "undo that"
            after = self._say(said)
            if not any(each.was_heard_as(said) and each.fields["accepted"] for each in after):
                for _ in range(1 + sum(bool(words(each.dictated)) for each in after)):
                    self._say(said, slowly=True)

    def _say(self, text: str, slowly: bool = False) -> list[Response]:
        self.utterances += 1
        return self._senses.say(text, slowly)


def _answer_to_suggestion(question: str, said: str, step: Step) -> str:
    """Only the user's own words are agreed to, or another of their ways to do the step."""
    meant = [said, *(way[0] for way in step.ways if len(way) == 1)]
    offers = question.partition("you mean ")[2].rstrip("?").split(" or ")
    for place, offer in zip(("first", "second", "third"), offers, strict=False):
        if any(means_the_same(offer, each) for each in meant):
            return "yes" if len(offers) == 1 else f"the {place} one"
    return "no"


def _holds(seen: str, wanted: str) -> bool:
    return f" {' '.join(words(wanted))} " in f" {' '.join(words(seen))} "
