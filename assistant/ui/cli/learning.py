"""The verbs that teach words and the user's voice."""

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option, Typer

from assistant.support.errors import HarkenError
from assistant.support.paths import DEFAULT_PROFILE
from assistant.ui.cli.options import ProfileOption
from assistant.ui.cli.printing import log, show
from assistant.ui.cli.recognition import announce_compiling

if TYPE_CHECKING:
    from assistant.language.lexicon.lexicon import Lexicon
    from assistant.recognition.bundle import ModelBundle
    from assistant.speaker.profiles.profile import Profile, Word

words = Typer(help="List, hear, forget, export and import learned words.", no_args_is_help=True)

Spelling = Annotated[str, Argument(help="How the word is written, with its capitals.")]


def open_profile(name: str) -> tuple["Profile", "Lexicon"]:
    from assistant.language.lexicon.lexicon import Lexicon
    from assistant.speaker.profiles.profile import Profile
    from assistant.support.paths import vocabulary_files

    announce_compiling()
    return Profile(name, log), Lexicon(vocabulary_files())


def load_models() -> "ModelBundle":
    from assistant.recognition.bundle import ModelBundle

    return ModelBundle.load(log)


def _converse(profile: "Profile", intent: str, **slots: str) -> None:
    from assistant.language.grammar.meaning import Command
    from assistant.ui.cli.conversing import converse

    before = profile.read()
    converse(profile.name or DEFAULT_PROFILE, Command(intent, slots))
    if profile.read() == before:
        raise HarkenError("The profile is unchanged.")


def enroll(
    word: Spelling,
    files: Annotated[
        list[Path] | None,
        Argument(help="Takes of it. Without any, it is recorded.", readable=False),
    ] = None,
    command: Annotated[str, Option(help="Make it another name for this command.")] = "",
    profile: ProfileOption = DEFAULT_PROFILE,
) -> None:
    """Learn a word by its sound. Any grammar that holds the spelling then uses it."""
    from assistant.audio.files import read_file
    from assistant.language.grammar.typed import understand
    from assistant.runtime.offline import all_grammars
    from assistant.speaker.learning import teacher
    from assistant.speaker.profiles.exchange import MAX_TAKE_SECONDS

    (own, lexicon), spelling = open_profile(profile), teacher.clean_spelling(word)
    written, active_grammars = teacher.clean_written(word), all_grammars(log, profile)
    if command and not understand(active_grammars, command):
        raise HarkenError(f"'{command}' is no command. Try it with 'harken say --dry-run'.")

    def meant() -> "Word":
        known = own.read().word_or_new(written)
        return replace(known, kind="command", value=command, list="") if command else known

    if not files:
        _converse(own, "learn_word", spelling=written)
        return own.change(lambda contents: contents.with_words([meant()]))
    takes = [read_file(file, MAX_TAKE_SECONDS) for file in files]
    teacher.check_takes(takes, list(map(str, files)), models=(models := load_models()))
    voice = teacher.enrol(own, meant(), takes, lexicon, models=models)
    learned = own.read().word(spelling)
    show(f"{learned.as_written}  /{learned.phones}/")
    if len(takes) < teacher.TAKES_WANTED:
        log(f"Learned, but {teacher.TAKES_WANTED} takes would be surer.")
    if alike := teacher.sounds_like(spelling, voice, active_grammars.grammars, lexicon):
        log(f"Take care: '{learned.as_written}' sounds like: {', '.join(alike[:4])}.")
    return None


def adapt(
    manifest: Annotated[
        Path | None,
        Argument(help="Recordings with their texts. Without it, you read.", readable=False),
    ] = None,
    roll_back: Annotated[bool, Option("--roll-back", help="Undo the last adaptation.")] = False,
    profile: ProfileOption = DEFAULT_PROFILE,
) -> None:
    """Adapt to your voice. The recordings are kept in the profile."""
    from rich.console import Console
    from rich.progress import Progress

    from assistant.speaker.learning import teacher

    own, lexicon = open_profile(profile)
    if roll_back:
        teacher.roll_back(own)
        show("Rolled back.")
    elif manifest is None:
        _converse(own, "adapt")
    else:
        spoken, console = teacher.read_readings(manifest), Console(stderr=True)
        with Progress(console=console, transient=True, disable=not console.is_terminal) as bar:
            task = bar.add_task("Adapting", total=1)
            outcome = teacher.adapt(
                own,
                spoken,
                lexicon,
                lambda done: bar.update(task, completed=done),
                models=load_models(),
            )
        show(str(outcome))


@words.command("list")
def list_words(profile: ProfileOption = DEFAULT_PROFILE) -> None:
    """Print each word with its sound and what it stands for."""
    for word in open_profile(profile)[0].read().words:
        show(f"{word.as_written}  /{word.phones}/  {word.meaning}")


@words.command()
def play(word: Spelling, profile: ProfileOption = DEFAULT_PROFILE) -> None:
    """Play your takes of a word."""
    from assistant.audio.speaker import play_now
    from assistant.speaker.learning.teacher import clean_spelling

    own, _ = open_profile(profile)
    takes = map(own.take, own.read().word(clean_spelling(word)).takes)
    play_now([samples for samples in takes if samples is not None])


@words.command()
def forget(word: Spelling, profile: ProfileOption = DEFAULT_PROFILE) -> None:
    """Forget a word, and delete its takes."""
    from assistant.speaker.learning import teacher

    teacher.forget(open_profile(profile)[0], teacher.clean_spelling(word), models=load_models())


@words.command()
def export(file: Path, profile: ProfileOption = DEFAULT_PROFILE) -> None:
    """Write all the words, with their takes, to a new zip file."""
    from assistant.speaker.profiles.exchange import export_words

    log(f"Words exported: {export_words(open_profile(profile)[0], file)}.")


@words.command("import")
def import_(file: Path, profile: ProfileOption = DEFAULT_PROFILE) -> None:
    """Add the words of an exported file."""
    from assistant.speaker.profiles.exchange import import_words

    own, _ = open_profile(profile)
    added, known = import_words(own, file)
    for word in map(own.read().word, added):
        show(f"{word.as_written}  {word.meaning}")
    if known:
        log(f"Kept your own: {', '.join(known)}. Forget a word first to replace it.")
