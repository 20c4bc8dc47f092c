"""Names in the focused text: the hints that they give, and "remember that"."""

from dataclasses import dataclass, field
from functools import partial

from assistant.desktop.drivers import Window
from assistant.desktop.focus import Place
from assistant.language.lexicon import dictionary
from assistant.language.lexicon.lexicon import Lexicon
from assistant.language.lexicon.words import spelling_of, split_words
from assistant.skill_api.core_turn import CoreTurn
from assistant.skill_api.ongoing import ModalSkill, NewName
from assistant.speaker.learning.requests import UseVoice
from assistant.speaker.profiles import remembered
from assistant.support.errors import DoesNotApply, HarkenError
from assistant.support.messages.events import Mode
from assistant.support.messages.requests import Request
from assistant.support.paths import vocabulary_files
from assistant.text.buffer import TextBuffer
from assistant.text.proper_names import MAX_NAME_WORDS, WORD, names_near

_MAX_NAMES, _MAX_TITLE_NAMES = 30, 5
_OFFER_SECONDS = 120.0


@dataclass(frozen=True)
class NamesNearby(Request):
    """Give the transcriber these hints, in place of the last."""

    names: tuple[str, ...] = field(repr=False)


@dataclass(frozen=True)
class UseLexicon(Request):
    """A vocabulary file has been changed by a command."""

    lexicon: Lexicon


def names_skill() -> ModalSkill:
    skill = ModalSkill("remembering", lambda now: now.name_on_offer or now.has_selection)
    skill.on("remember_name", repeats=False)(remember_name)
    skill.refresh(_NameReader().refresh)
    return skill


class _NameReader:
    """It reads the text at the cursor when speech begins, and after each command."""

    def __init__(self) -> None:
        self._names: tuple[str, ...] = ()
        self._place: object = None

    def refresh(self, turn: CoreTurn) -> None:
        if not _name_on_offer(turn):
            turn.ongoing.name_on_offer = None
        names, has_selection = tuple[str, ...](), False
        try:
            is_awake = turn.ongoing.mode in (Mode.AWAKE, Mode.DICTATING)
            if turn.ongoing.wants_names and (is_awake or turn.last_utterance(_OFFER_SECONDS)):
                names, has_selection = self._read(turn)
        finally:
            turn.ongoing.has_selection = has_selection
            if names != self._names:
                self._names = names
                turn.send(NamesNearby(names))

    def _read(self, turn: CoreTurn) -> tuple[tuple[str, ...], bool]:
        """The names, and whether any text is selected."""
        focus = turn.focus
        is_text = focus.place.is_field or focus.place is Place.UNKNOWN
        if not (focus.window and is_text and focus.is_responding) or focus.place.is_secret:
            return (), False
        text, place = turn.text_at(focus), (focus.window.id, focus.window.title, focus.control)
        # A word processor gives one paragraph, so the names of those before it are kept.
        earlier = self._names if text.is_part and place == self._place else ()
        self._place, in_title = place, _names_in_title(focus.window)
        near = dict.fromkeys([*names_near(text.text, text.cursor, _is_word), *earlier])
        in_text = [name for name in near if name not in in_title][: _MAX_NAMES - len(in_title)]
        names = [name for name in near if name in in_title or name in in_text]
        return tuple(dict.fromkeys([*names, *in_title])), bool(text.selected.strip())


def _is_word(word: str) -> bool:
    return bool(dictionary.look_up(word))


def _names_in_title(window: Window) -> list[str]:
    """The application's own name is no hint."""
    app = set(WORD.findall(window.app.lower().replace("-", " ")))
    names = names_near(window.title, 0, _is_word)
    return [name for name in names if app.isdisjoint(split_words(name))][:_MAX_TITLE_NAMES]


def _name_on_offer(turn: CoreTurn) -> NewName | None:
    """An offer ends with the next command or phrase, and when its correction is undone."""
    if not (offer := turn.ongoing.name_on_offer):
        return None
    utterance, name = offer
    return name if turn.last_utterance(_OFFER_SECONDS) == utterance else None


def _selected_name(buffer: TextBuffer) -> NewName:
    words = buffer.selected.strip(' \n.,;:!?"()').split()
    if not 0 < len(words) <= MAX_NAME_WORDS or not all(map(WORD.fullmatch, words)):
        raise HarkenError(f"Select just the name, of up to {MAX_NAME_WORDS} words.")
    return NewName(" ".join(words))


async def remember_name(turn: CoreTurn) -> None:
    turn.leave_out_of_macros()
    if not (name := _name_on_offer(turn)):
        focus = turn.focus
        if focus.place.is_secret or not (buffer := turn.text_at(focus)).selected:
            raise DoesNotApply("There is nothing to remember. Select the name first.")
        name = _selected_name(buffer)
    if not turn.lexicon.phrase(split_words(name.written)):
        raise HarkenError(f"I cannot tell how {name.written} sounds. Say 'train that'.")
    spelling = spelling_of(name.written)
    old = change_entry(turn, spelling, remembered.entry_lines(name.written, name.sounds_like))
    turn.on_undo(partial(change_entry, turn, spelling, old))
    sound = f", which sounds like '{name.sounds_like}'" * bool(name.sounds_like)
    turn.show(f"Remembered {name.written}{sound}.")


def change_entry(turn: CoreTurn, spelling: str, lines: list[str]) -> list[str]:
    """Replace a remembered name's lines, put that to use, and return the old lines."""
    if turn.skips_in_dry_run(f"{'remember' if lines else 'forget'} {spelling}"):
        return []
    old = remembered.replace_entry(spelling, lines)
    try:
        lexicon = Lexicon(vocabulary_files())
    except HarkenError as error:
        turn.show(f"It takes effect once this is mended: {error}")
        return old
    lexicon.use_taught_forms(turn.profile.read().written_forms)
    turn.send(UseLexicon(lexicon))
    turn.send(UseVoice.load(turn.profile, lexicon, turn.models))
    return old
