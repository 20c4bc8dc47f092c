"""Writes a dictated phrase at the focus, to fit the text around it. What is left over is held."""

from dataclasses import replace
from functools import partial

from assistant.desktop.editor import Editor
from assistant.desktop.focus import Focus
from assistant.desktop.guard import Stopped
from assistant.desktop.held import HeldPhrase, HeldText, TextHeld
from assistant.desktop.purposes import completes_addresses, form_at
from assistant.desktop.target import name_of
from assistant.desktop.writing import NotTyped, cause_of
from assistant.language.lexicon.lexicon import Lexicon
from assistant.language.wording.finding import with_names_by_sound
from assistant.language.writing.fields import replaced_extension
from assistant.language.writing.places import for_place
from assistant.skill_api.edits import edit
from assistant.skill_api.execution import Execution
from assistant.skill_api.jobs import JobAmended
from assistant.skill_api.skill import COMMAND_MODE
from assistant.support.errors import DesktopError, HarkenError
from assistant.support.outcome import Outcome
from assistant.text.addresses import is_mail_address
from assistant.text.capitals import user_words_in, with_written_forms
from assistant.text.fillers import without_fillers
from assistant.text.formatting import FORMATTER_NAMES, without_automatic_marks, written
from assistant.text.forms import Form
from assistant.text.joining import Insertion, Surroundings, as_password
from assistant.text.source_code import Language, language_of
from assistant.text.transcript import TextKind, Transcript

STOP_BECOMES = "stop_becomes"  # In a result, this slot has what replaced the last full stop.


def dictate(execution: Execution, phrase: HeldPhrase) -> None:
    """A phrase that is held is no failure, so that "scratch that" means this one."""
    held = execution.guard.inputs.held
    before = set(held.phrases)
    try:
        write_phrase(execution, phrase)
    except TextHeld as error:
        execution.on_undo(partial(_unhold, held, set(held.phrases) - before))
        execution.job.note(Outcome.HELD)
        execution.job.reply(str(error), aloud=False)


def write_phrase(
    execution: Execution, phrase: HeldPhrase, focus: Focus | None = None, *, was_held: bool = False
) -> None:
    """Whatever of it does not arrive is held, and TextHeld is raised."""
    try:
        if not was_held:
            _check_window(execution)
        editor = execution.editor(focus)
        if not was_held:
            _check_secrecy(execution, editor)
        _write(execution, phrase, editor, was_held)
    except DesktopError as error:
        if execution.job.is_secret and not was_held:
            raise HarkenError(f"{cause_of(error)}, so I did not type it. Say it again.") from error
        rest = error.rest if isinstance(error, NotTyped) and not error.is_whole else phrase
        execution.guard.inputs.held.add(rest, first=was_held)
        raise TextHeld(cause_of(error)) from error


def with_formatters(said: Transcript, lexicon: Lexicon) -> Transcript:
    """A transcriber may spell a formatter's name as other words of the same sound."""
    if not said.is_spoken:
        return said
    return replace(said, text=with_names_by_sound(said.text, FORMATTER_NAMES, lexicon))


def _unhold(held: HeldText, phrases: set[HeldPhrase]) -> None:
    if phrases.isdisjoint(held.phrases):
        raise HarkenError("That text is no longer held.")
    held.remove(phrases)


def _check_window(execution: Execution) -> None:
    """A window that has taken the focus between two phrases, unasked, does not get the second."""
    execution.check_began_here()
    guard, window = execution.guard, execution.target.window
    is_in_mode = COMMAND_MODE not in execution.skill.modes
    if is_in_mode and guard.inputs.has_come_unasked(window, guard.desktop.screen.idle_seconds()):
        moved = f"from {name_of(guard.inputs.dictating_into)} to {name_of(window)}"
        raise Stopped(f"The focus moved {moved}")


def _check_secrecy(execution: Execution, editor: Editor) -> None:
    if execution.began_in and execution.began_in.place.is_secret and not editor.place.is_secret:
        raise Stopped("The password field has lost the focus")
    if editor.place.is_secret and not execution.job.is_secret:
        raise Stopped("A password field took the focus while you spoke")


def _write(execution: Execution, phrase: HeldPhrase, editor: Editor, was_held: bool) -> None:
    job, said = execution.job, phrase.dictated or Transcript(phrase.text)
    lexicon, buffer = job.catalogue.lexicon, editor.buffer
    if execution.guard.inputs.held.phrases and not was_held:
        said = replace(said, boundary=None)  # It goes on from a phrase that is held.
    around = _surroundings(editor, user_words_in(said.text, lexicon.written_forms.values()))
    if said.is_spoken and not (phrase.literally or editor.place.is_secret):
        said = without_fillers(said, around.user_words)
    if said.is_spoken and not job.services.settings.auto_punctuation:
        bare = without_automatic_marks(said)
        text = with_written_forms(bare.text, said.text, lexicon.written_forms.values())
        said = replace(bare, text=text)
    if not phrase.literally:
        said = with_formatters(said, lexicon)
    insertion = _insertion(phrase, said, editor, around)
    if execution.handler and execution.handler.text_is is TextKind.DICTATION:
        stop = {STOP_BECOMES: insertion.lead.strip()} if insertion.takes_back_stop else {}
        amended = replace(execution.said, slots={"text": insertion.phrase, **stop})
        job.services.send(JobAmended(job.id, execution.said, amended))
    if editor.is_one_line and "\n" in written(said) and not phrase.literally:
        where = "may be a terminal" if editor.is_terminal else "field has one line"
        job.reply(f"This {where}, so I typed no new line. Say 'press enter' for one.", aloud=False)
    if insertion.text:
        start, end = buffer.start - insertion.takes_back_stop - insertion.unindents, buffer.end
        if around.form is Form.FILE_NAME and phrase.dictated and not editor.place.is_secret:
            end += replaced_extension(insertion.phrase, buffer.after)
        edit(execution, editor, (start, end), insertion.text, execution.on_undo)
        editor.remember(insertion.phrase, insertion.has_automatic_stop)


def _surroundings(editor: Editor, user_words: frozenset[str]) -> Surroundings:
    window = editor.focus.window
    return Surroundings(
        editor.buffer.before,
        editor.buffer.after,
        has_automatic_stop=editor.has_automatic_stop,
        is_terminal=editor.is_terminal,
        is_one_line=editor.is_one_line,
        form=form_at(editor.focus),
        user_words=user_words,
        language=language_of(window.title if window else "") or Language(),
        is_indented_by_editor=not editor.buffer.is_editable,
    )


def _insertion(
    phrase: HeldPhrase, said: Transcript, editor: Editor, around: Surroundings
) -> Insertion:
    if editor.place.is_secret:
        return Insertion(as_password(said, literally=phrase.literally or not phrase.dictated))
    if not phrase.dictated:
        text = phrase.after(around.before)
        return Insertion(text.replace("\n", " ") if editor.is_one_line else text)
    insertion = for_place(said, around, literally=phrase.literally)
    is_recipient = editor.place.is_one_line and is_mail_address(insertion.phrase)
    if is_recipient and not phrase.literally and completes_addresses(editor.focus):
        return replace(insertion, phrase=f"<{insertion.phrase}>")
    return insertion
