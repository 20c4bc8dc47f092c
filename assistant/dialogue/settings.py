"""Reaching Harken's own window, its dialogs and its settings by voice."""

import asyncio
from contextlib import suppress

from assistant.audio.devices import microphones
from assistant.language.grammar.grammar import Grammar
from assistant.language.lexicon.words import split_words
from assistant.skill_api.core_turn import CoreTurn
from assistant.skill_api.questions import Question, confirmation
from assistant.skill_api.skill import CoreSkill
from assistant.speaker.profiles.settings import RESCUE_PHRASE, Settings
from assistant.support.errors import DesktopError, HarkenError
from assistant.support.messages.events import ShowYourself

_PACE_STEP = 25  # words a minute
_HIGHEST_UNTRIED_CAUTION = 0.75
_LONGEST_TRIAL_SECONDS = 60.0
_SAY_YES = "If I hear no answer, I go back."
_NAME_ANSWER = '%declare NAME\nstart: NAME -> answer | "no" -> no'
_DEFAULT_MICROPHONE = "the system's default"
_THEMES = {"dark": "textual-dark", "light": "textual-light", "nord": "nord", "dracula": "dracula"}
_VALUES: dict[str, dict[str, object]] = {
    "caption": {"on": "bottom", "off": "off"},
    "whisper": {"on": "auto", "off": "off"},
}


def settings_skill() -> CoreSkill:
    skill = CoreSkill(grammar="settings.lark")
    skill.name = "settings"
    for handler in (show_harken, open_dialog, explain, close_dialog, choose_setting):
        skill.on(handler.__name__, remembered=False, safe=True)(handler)
    for setter in (move_caption, switch_setting, set_caution, set_pace, set_doze, set_name):
        skill.on(setter.__name__, safe=setter in (move_caption, set_pace))(setter)
    return skill


def _come_forward(turn: CoreTurn) -> None:
    with suppress(DesktopError):
        for window in (window for window in turn.desktop.windows.all() if window.own):
            turn.desktop.windows.focus(window)


def show_harken(turn: CoreTurn) -> None:
    _come_forward(turn)
    turn.publish(ShowYourself("", "Say 'what can I say', or 'open settings'."))


def open_dialog(turn: CoreTurn, dialog: str) -> None:
    """Without the full screen, the caption shows the settings and how to change them."""
    _come_forward(turn)
    texts = {"settings": _summary(turn.settings), "words": "Say 'list my words'."}
    turn.publish(ShowYourself(dialog, texts.get(dialog, "That needs the full screen: 'harken'.")))


def explain(turn: CoreTurn) -> None:
    open_dialog(turn, "rankings")


def close_dialog(turn: CoreTurn) -> None:
    turn.publish(ShowYourself("close", ""))


def _summary(settings: Settings) -> str:
    def state(is_on: bool) -> str:
        return "on" if is_on else "off"

    rows = (
        (f"Name: {settings.name}", "change your name to ..."),
        (f"Microphone: {settings.microphone or _DEFAULT_MICROPHONE}", "change the microphone"),
        (f"Caution: {settings.caution:.0%}", "set the caution to ... percent"),
        (f"Spoken replies: {state(settings.speak_replies)}", "turn spoken replies off"),
        (f"Words a minute: {settings.words_per_minute}", "speak faster"),
        (f"Doze after minutes: {settings.doze_minutes:g}", "doze after ... minutes"),
        (f"Caption: {settings.caption}", "move the caption to the top"),
        (f"Beeps: {state(settings.sounds)}", "turn the beeps off"),
        (f"Learning from use: {state(settings.learn_from_use)}", "turn learning from use on"),
        (f"Whisper: {settings.whisper}", "turn whisper off"),
        ("If you are not heard", RESCUE_PHRASE),
    )
    return "\n".join(f"{value}  \u00b7  \u201c{phrase}\u201d" for value, phrase in rows)


def _change(turn: CoreTurn, key: str, value: object, report: str) -> None:
    before = getattr(turn.settings, key)
    turn.change_settings(save=True, **{key: value})
    turn.on_undo(lambda: turn.change_settings(save=True, **{key: before}))
    turn.show(report)


def move_caption(turn: CoreTurn, place: str) -> None:
    _change(turn, "caption", place, f"The caption is at the {place}.")


async def switch_setting(turn: CoreTurn, option: str, state: str) -> None:
    needs_consent = (option, state) == ("learn_from_use", "on")
    if not needs_consent or await turn.confirm("Keep the sound of your commands, to learn from?"):
        value = _VALUES[option][state] if option in _VALUES else state == "on"
        _change(turn, option, value, f"Turned {state}.")


async def _try_out(turn: CoreTurn, key: str, value: object, question: Question) -> bool:
    """Use a value that could leave Harken deaf, and go back unless an answer is heard under it.

    Nothing is saved here, so a crash during the trial brings back the old value too.
    """
    before, is_kept = getattr(turn.settings, key), False
    turn.change_settings(save=False, **{key: value})
    try:
        async with asyncio.timeout(_LONGEST_TRIAL_SECONDS):  # Noise can hold a question open.
            is_kept = (await turn.put(question)).command.intent != "no"
    finally:
        if is_kept:
            turn.change_settings(save=True, **{key: value})
            turn.on_undo(lambda: turn.change_settings(save=True, **{key: before}))
        else:
            turn.change_settings(save=False, **{key: before})
            await turn.say(f"I went back to the {key} that I had before.")
    return is_kept


async def set_caution(turn: CoreTurn, percent: int) -> None:
    caution, report = percent / 100, f"The caution is {percent}%."
    if caution <= max(_HIGHEST_UNTRIED_CAUTION, turn.settings.caution):
        _change(turn, "caution", caution, report)
    elif await _try_out(turn, "caution", caution, confirmation(f"Keep {percent}%? {_SAY_YES}")):
        turn.show(report)


def set_pace(turn: CoreTurn, pace: str) -> None:
    rate = turn.settings.words_per_minute + (_PACE_STEP if pace == "faster" else -_PACE_STEP)
    _change(turn, "words_per_minute", rate, f"{rate} words a minute.")


def set_doze(turn: CoreTurn, small_number: int = 0) -> None:
    report = f"I doze after {small_number} minutes." if small_number else "I never doze."
    _change(turn, "doze_minutes", float(small_number), report)


async def set_name(turn: CoreTurn, text: str) -> None:
    """A name that was misheard, or cannot be recognised, would leave no way to wake Harken."""
    name, report = text.lower(), f"My name is {text}."
    turn.settings.changed(name=name)
    is_taught = any(word.spelling == name for word in turn.profile.read().words)
    if not (is_taught or all(map(turn.lexicon.pronounce, split_words(name)))):
        raise HarkenError(f"'{text}' has no English sound. Choose another name, or teach it.")
    answer = await turn.put(confirmation(f"Answer only to '{text}' from now on?"))
    if answer.is_yes and answer.typed:
        _change(turn, "name", name, report)
    elif answer.is_yes:
        (grammar := Grammar(_NAME_ANSWER, "<name>")).fill("NAME", [name])
        if await _try_out(turn, "name", name, Question("Say my new name, to keep it.", grammar)):
            turn.show(report)


async def choose_setting(turn: CoreTurn, choice: str) -> None:
    devices = {} if choice == "theme" else {name: name for name in microphones()}
    options = _THEMES if choice == "theme" else {_DEFAULT_MICROPHONE: "", **devices}
    listed = "; ".join(f"{number}, {name}" for number, name in enumerate(options, 1))
    if not (chosen := await turn.choose(f"Which {choice}? {listed}.", list(options))):
        return
    value, report = options[chosen], f"The {choice} is {chosen}."
    if choice == "theme" or value == turn.settings.microphone:
        _change(turn, choice, value, report)
    elif await _try_out(turn, choice, value, confirmation(f"Keep this microphone? {_SAY_YES}")):
        turn.show(report)
