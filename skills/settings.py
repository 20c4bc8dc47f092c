"""Reaching Harken's own window, its dialogs and its settings by voice."""

import asyncio
from contextlib import suppress

from assistant import Grammar, HarkenError, Settings, Skill, Turn

REPLACEABLE = False  # A user's file of this name is loaded beside it.

skill = Skill(grammar="settings.lark", priority=-2)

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


def _come_forward(turn: Turn) -> None:
    with suppress(HarkenError):
        for window in (window for window in turn.desktop.windows.all() if window.own):
            turn.desktop.windows.focus(window)


@skill.on("show_harken", remembered=False, safe=True)
def show_harken(turn: Turn) -> None:
    _come_forward(turn)
    turn.show_dialog("", "Say 'what can I say', or 'open settings'.")


@skill.on("open_dialog", remembered=False, safe=True)
def open_dialog(turn: Turn, dialog: str) -> None:
    """Without the full screen, the caption shows the settings and how to change them."""
    _come_forward(turn)
    texts = {"settings": _summary(turn.settings), "words": "Say 'list my words'."}
    turn.show_dialog(dialog, texts.get(dialog, "That needs the full screen: 'harken'."))


@skill.on("explain", remembered=False, safe=True)
def explain(turn: Turn) -> None:
    open_dialog(turn, "rankings")


@skill.on("close_dialog", remembered=False, safe=True)
def close_dialog(turn: Turn) -> None:
    turn.show_dialog("close")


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
        (f"Autopunctuation: {state(settings.auto_punctuation)}", "autopunctuation off"),
        (f"Whisper: {settings.whisper}", "turn whisper off"),
        ("If you are not heard", Settings.rescue_phrase),
    )
    return "\n".join(f"{value}  \u00b7  \u201c{phrase}\u201d" for value, phrase in rows)


def _change(turn: Turn, key: str, value: object, report: str) -> None:
    before = getattr(turn.settings, key)
    turn.change_settings(save=True, **{key: value})
    turn.on_undo(lambda: turn.change_settings(save=True, **{key: before}))
    turn.show(report)


@skill.on("move_caption", safe=True)
def move_caption(turn: Turn, place: str) -> None:
    _change(turn, "caption", place, f"The caption is at the {place}.")


@skill.on("switch_setting")
async def switch_setting(turn: Turn, option: str, state: str) -> None:
    needs_consent = (option, state) == ("learn_from_use", "on")
    if not needs_consent or await turn.confirm("Keep the sound of your commands, to learn from?"):
        value = _VALUES[option][state] if option in _VALUES else state == "on"
        _change(turn, option, value, f"Turned {state}.")


async def _try_out(
    turn: Turn, key: str, value: object, question: str, answers: Grammar | None = None
) -> bool:
    """Use a value that could leave Harken deaf, and go back unless an answer is heard under it.

    Nothing is saved here, so a crash during the trial brings back the old value too.
    """
    before, is_kept = getattr(turn.settings, key), False
    turn.change_settings(save=False, **{key: value})
    try:
        async with asyncio.timeout(_LONGEST_TRIAL_SECONDS):  # Noise can hold a question open.
            is_kept = (await turn.ask_with(question, answers)).command.intent != "no"
    finally:
        if is_kept:
            turn.change_settings(save=True, **{key: value})
            turn.on_undo(lambda: turn.change_settings(save=True, **{key: before}))
        else:
            turn.change_settings(save=False, **{key: before})
            await turn.say(f"I went back to the {key} that I had before.")
    return is_kept


@skill.on("set_caution")
async def set_caution(turn: Turn, percent: int) -> None:
    caution, report = percent / 100, f"The caution is {percent}%."
    if caution <= max(_HIGHEST_UNTRIED_CAUTION, turn.settings.caution):
        _change(turn, "caution", caution, report)
    elif await _try_out(turn, "caution", caution, f"Keep {percent}%? {_SAY_YES}"):
        turn.show(report)


@skill.on("set_pace", safe=True)
def set_pace(turn: Turn, pace: str) -> None:
    rate = turn.settings.words_per_minute + (_PACE_STEP if pace == "faster" else -_PACE_STEP)
    _change(turn, "words_per_minute", rate, f"{rate} words a minute.")


@skill.on("set_doze")
def set_doze(turn: Turn, small_number: int = 0) -> None:
    report = f"I doze after {small_number} minutes." if small_number else "I never doze."
    _change(turn, "doze_minutes", float(small_number), report)


@skill.on("set_name")
async def set_name(turn: Turn, text: str) -> None:
    """A name that was misheard, or cannot be recognised, would leave no way to wake Harken."""
    name, report = text.lower(), f"My name is {text}."
    turn.settings.changed(name=name)
    if not turn.can_hear(name):
        raise HarkenError(f"'{text}' has no English sound. Choose another name, or teach it.")
    answer = await turn.ask_with(f"Answer only to '{text}' from now on?")
    if answer.is_yes and answer.typed:
        _change(turn, "name", name, report)
    elif answer.is_yes:
        (grammar := Grammar(_NAME_ANSWER, "<name>")).fill("NAME", [name])
        if await _try_out(turn, "name", name, "Say my new name, to keep it.", grammar):
            turn.show(report)


@skill.on("choose_setting", remembered=False, safe=True)
async def choose_setting(turn: Turn, choice: str) -> None:
    devices = {} if choice == "theme" else {name: name for name in turn.microphones()}
    options = _THEMES if choice == "theme" else {_DEFAULT_MICROPHONE: "", **devices}
    listed = "; ".join(f"{number}, {name}" for number, name in enumerate(options, 1))
    if not (chosen := await turn.choose(f"Which {choice}? {listed}.", list(options))):
        return
    value, report = options[chosen], f"The {choice} is {chosen}."
    if choice == "theme" or value == turn.settings.microphone:
        _change(turn, choice, value, report)
    elif await _try_out(turn, choice, value, f"Keep this microphone? {_SAY_YES}"):
        turn.show(report)
