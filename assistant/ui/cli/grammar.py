"""`harken grammar`: tools for people who write grammars."""

import json
import random
from itertools import islice
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Exit, Option, Typer

from assistant.support.errors import HarkenError
from assistant.ui.cli.options import JsonOption
from assistant.ui.cli.printing import describe_commands, log, show

if TYPE_CHECKING:
    from assistant.language.grammar.grammar import Grammar
    from assistant.skill_api.catalogue import Catalogue

app = Typer(help="Check, sample and import grammars.", no_args_is_help=True)

Files = Annotated[
    list[Path] | None,
    Argument(help="Lark files. Without any, the active grammars.", readable=False),
]
_SHOWN = 12


def _load(files: list[Path] | None, catalogue: "Catalogue") -> list["Grammar"]:
    from assistant.language.grammar.grammar import Grammar

    grammars = [Grammar.load(file) for file in files or ()]
    for live in (live for grammar in grammars for live in grammar.lists.values()):
        live.replace([live.name.replace("_", " ")])  # no skill fills it here
    packs = (loaded.grammar for loaded in catalogue.skills if loaded.is_pack)
    return grammars or list(dict.fromkeys([*catalogue.active(None), *packs]))


@app.command()
def check(files: Files = None) -> None:
    """Show guessed pronunciations, phrases that sound alike, ambiguity and perplexity."""
    from assistant.language.grammar.checks import check as check_grammar
    from assistant.language.lexicon.lexicon import Lexicon
    from assistant.language.lexicon.phones import format_phones
    from assistant.runtime.offline import load_catalogue
    from assistant.support.paths import vocabulary_files

    problems: list[str] = []
    lexicon = Lexicon(vocabulary_files())
    for warning in lexicon.warnings:
        show(warning)
    catalogue = load_catalogue((lambda _: None) if files else problems.append)
    for grammar in _load(files, catalogue):
        report, graph = check_grammar(grammar, lexicon), grammar.graph
        show(
            f"{grammar.source}: intents {len(grammar.intents)}, words {len(graph.words())}, "
            f"states {len(graph.arcs)}, perplexity {report.perplexity:.1f}"
        )
        for note in catalogue.borrowings(grammar):
            show(f"  {note}")
        for word in report.guessed:
            show(f"  guessed: {word} = {' or '.join(map(format_phones, lexicon.pronounce(word)))}")
        for words, readings in report.ambiguous[:_SHOWN]:
            meanings = " or ".join(map(describe_commands, readings))
            show(f'  ambiguous: "{" ".join(words)}" is {meanings}')
        for first, second in report.alike[:_SHOWN]:
            show(f'  sound alike: "{" ".join(first)}" and "{" ".join(second)}"')
        if len(report.alike) > _SHOWN:
            show(f"  and {len(report.alike) - _SHOWN} more pairs that sound alike")
    for problem in problems:
        log(f"harken: {problem}")
    raise Exit(int(bool(problems)))


@app.command()
def sample(
    files: Files = None,
    count: Annotated[int, Option("--count", "-n", min=0, help="How many sentences.")] = 10,
    seed: Annotated[int | None, Option(help="The same seed gives the same sentences.")] = None,
    as_json: JsonOption = False,
) -> None:
    """Print random sentences."""
    from assistant.language.grammar.sampler import sample_all
    from assistant.runtime.offline import load_catalogue

    grammars = _load(files, load_catalogue(lambda _: None))
    for grammar, words in islice(sample_all(grammars, random.Random(seed)), count):
        commands = [command.to_json() for command in grammar.interpret(words) or ()]
        text = " ".join(words)
        show(json.dumps({"text": text, "commands": commands}) if as_json else text)


@app.command("import")
def import_(
    file: Annotated[Path, Argument(help="A JSGF grammar.", readable=False)],
    output: Annotated[Path | None, Option("--output", "-o", help="A new file to write.")] = None,
) -> None:
    """Translate a JSGF grammar to Lark, and warn of what is not kept."""
    from assistant.language.grammar.grammar import Grammar
    from assistant.language.grammar.jsgf import import_jsgf
    from assistant.runtime.offline import load_catalogue
    from assistant.support.textfiles import write_atomically

    text = import_jsgf(file, log)
    for note in load_catalogue(lambda _: None).borrowings(Grammar(text, str(file))):
        log(note)
    if output is None:
        show(text.rstrip())
    elif output.exists():
        raise HarkenError(f"{output} exists. Name a new file, or remove it first.")
    else:
        write_atomically(output, text.encode())
