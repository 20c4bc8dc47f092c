"""The verbs that look at single sounds."""

import json
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Exit, Option

from assistant.support.errors import HarkenError
from assistant.support.paths import DEFAULT_PROFILE
from assistant.ui.cli.learning import load_models, open_profile
from assistant.ui.cli.options import JsonOption, ProfileOption
from assistant.ui.cli.printing import log, show
from assistant.ui.cli.recognition import announce_compiling

if TYPE_CHECKING:
    from assistant.speaker.pronunciation.assessment import Assessment

_MAX_SECONDS = 120


def phones(
    file: Annotated[Path, Argument(help="A recording.", readable=False)],
    arpabet: Annotated[bool, Option("--arpabet", help="Print ARPAbet in place of IPA.")] = False,
    joined: Annotated[bool, Option("--joined", help="Let rules and segments vote too.")] = False,
    as_json: JsonOption = False,
    grid: Annotated[Path | None, Option("--textgrid", help="Also write a Praat TextGrid.")] = None,
    profile: ProfileOption = DEFAULT_PROFILE,
) -> None:
    """Type the sounds of a recording, with no dictionary."""
    from assistant.audio.files import read_file
    from assistant.language.lexicon.phones import PHONES
    from assistant.speaker.learning.voice import load_speaker
    from assistant.speaker.pronunciation.inventory import SOUNDS
    from assistant.speaker.pronunciation.textgrid import textgrid
    from assistant.speaker.pronunciation.typewriter import Typewriter
    from assistant.support.textfiles import write_atomically
    from assistant.support.units import SAMPLE_RATE

    samples = read_file(file, _MAX_SECONDS)
    typed = Typewriter(load_speaker(*open_profile(profile), models=load_models())[0], joined).type(
        samples
    )
    if grid:
        if grid.exists() and grid.samefile(file):
            raise HarkenError(f"{grid} is the recording. Name another file for the TextGrid.")
        names = {"ipa": [sound.ipa for sound in SOUNDS], "arpabet": list(PHONES)}
        tiers = {
            tier: [(p.start, p.end, own[p.phone]) for p in typed] for tier, own in names.items()
        }
        write_atomically(grid, textgrid(tiers, len(samples) / SAMPLE_RATE).encode())
    if as_json:
        print(json.dumps({"file": str(file), "phones": [phone.to_json() for phone in typed]}))
        return
    for phone in typed:
        symbol = PHONES[phone.phone] if arpabet else SOUNDS[phone.phone].ipa
        times, features = f"{phone.start:6.2f} {phone.end:6.2f}", " ".join(phone.features)
        show(f"{times}  {symbol:3} {phone.confidence:4.0%}  {features}")


def print_assessment(
    assessment: "Assessment", as_json: bool, file: str | None = None, error: str = ""
) -> None:
    if as_json:
        print(
            json.dumps(
                {"file": file, **assessment.to_json(), **({"error": error} if error else {})}
            ),
            flush=True,
        )
        return
    marks = "  ".join(f"{'!' * word.flagged}{word.text} {word.score}" for word in assessment.words)
    summary = f"score {assessment.score}, fluency {assessment.fluency}\n  {marks}"
    show(f"{file}: " * bool(file) + (assessment.reason or summary))
    for word in assessment.words:
        if word.advice and not assessment.reason:
            show(f"  {word.advice}")


def practice(
    text: Annotated[str, Argument(help="What to read. Without it, you choose a lesson.")] = "",
    file: Annotated[
        Path | None, Argument(help="A reading of it. Without it, you read.", readable=False)
    ] = None,
    manifest: Annotated[Path | None, Option(help="Score many readings.", readable=False)] = None,
    as_json: JsonOption = False,
    profile: ProfileOption = DEFAULT_PROFILE,
) -> None:
    """Score pronunciation, and say which sounds were off."""
    from assistant.support.manifest import read_manifest

    announce_compiling()
    if manifest and text:
        raise HarkenError("Give a text or --manifest, not both.")
    if manifest:
        _score([(clip.path, clip.text) for clip in read_manifest(manifest)], as_json)
    elif file:
        _score([(file, text)], as_json)
    else:
        _practise_live(text, as_json, profile)


def _score(readings: list[tuple[Path, str]], as_json: bool) -> None:
    from assistant.audio.files import read_file
    from assistant.language.lexicon.lexicon import Lexicon
    from assistant.speaker.pronunciation.assessment import MAX_SECONDS, Examiner, unscored
    from assistant.support.paths import vocabulary_files

    examiner, failed = Examiner(Lexicon(vocabulary_files()), models=load_models()), False
    for path, text in readings:
        try:
            print_assessment(
                examiner.assess(read_file(path, MAX_SECONDS), text), as_json, str(path)
            )
        except HarkenError as error:
            log(f"harken: {error}")
            print_assessment(
                unscored(text, "It could not be scored."), as_json, str(path), str(error)
            )
            failed = True
    raise Exit(int(failed))


def _practise_live(text: str, as_json: bool, profile: str) -> None:
    from assistant.language.grammar.meaning import Command
    from assistant.speaker.pronunciation.events import Practised
    from assistant.support.messages.events import Event
    from assistant.ui.cli.conversing import converse, converse_on_screen

    def on_event(event: Event) -> None:
        if isinstance(event, Practised) and event.assessment and as_json and not event.again:
            print_assessment(event.assessment, as_json)

    command = Command("practice", {"text": text})
    if sys.stdin.isatty() and sys.stdout.isatty() and not as_json:
        converse_on_screen(profile, command)
    else:
        converse(profile, command, on_event)
