"""The assistant's grammars and settings, for work on recordings with no conversation."""

from collections.abc import Callable
from pathlib import Path

from assistant.language.grammar.active import ActiveGrammars
from assistant.language.grammar.grammar import Grammar
from assistant.language.lexicon.words import split_words
from assistant.recognition.bundle import ModelBundle
from assistant.recognition.recognizer import Recognizer
from assistant.runtime.judge_loader import LoadedJudges, load_judges
from assistant.runtime.options import Options
from assistant.runtime.skill_setup import set_up_skills
from assistant.skill_api.catalogue import Catalogue
from assistant.skill_api.jobs import JobRequest
from assistant.skill_api.runner import Runner
from assistant.speaker.learning.voice import load_voice
from assistant.speaker.profiles.profile import Profile
from assistant.speaker.profiles.settings import load_settings
from assistant.support.clock import Clock
from assistant.support.messages.events import Event, Notice
from assistant.support.messages.requests import Inbox, Publish
from assistant.support.paths import DEFAULT_PROFILE


def load_catalogue(report: Callable[[str], None], profile: str = DEFAULT_PROFILE) -> Catalogue:
    """All skills and grammars, with the live lists filled as in a dry run."""

    def show(event: Event) -> None:
        if isinstance(event, Notice) and event.problem:
            report(event.text)

    inbox, options = Inbox(), Options(dry_run=True, profile=profile)
    loader, services = set_up_skills(options, inbox, Clock(real_time=False))
    catalogue = loader.load()
    for problem in catalogue.problems:
        report(problem)
    runner = Runner(services, catalogue, show)
    runner.refresh()
    while runner.busy:
        for request in inbox.take(0.05):
            if isinstance(request, JobRequest):
                runner.handle(request)
            elif isinstance(request, Publish):
                show(request.event)
        runner.tick()
    return catalogue


def all_grammars(report: Callable[[str], None], profile: str = DEFAULT_PROFILE) -> ActiveGrammars:
    """Every application's grammar at once."""
    settings, warnings = load_settings()
    for warning in warnings:
        report(warning)
    grammars = load_catalogue(report, profile).active(None)
    return ActiveGrammars(grammars, chained=True, name=split_words(settings.name))


def file_recognizer(
    path: Path | None, profile: str, report: Callable[[str], None], rescore: bool, light: bool
) -> Recognizer:
    active_grammars = (
        ActiveGrammars((Grammar.load(path),)) if path else all_grammars(report, profile)
    )
    settings, models = load_settings()[0], ModelBundle.load(report)
    loaded = load_judges(settings, models, report) if rescore and not light else LoadedJudges()
    for problem in loaded.problems:
        report(problem)
    recognizer = Recognizer(
        active_grammars,
        rescore=rescore,
        caution=settings.caution,
        models=models,
        judges=loaded.judges,
    )
    lexicon, own = recognizer.compiler.lexicon, Profile(profile, report)
    voice = load_voice(own, lexicon, models=recognizer.models)
    voice.apply(recognizer, lexicon)
    if path:
        words = own.read().words
        active_grammars.grammars[0].check_words(lexicon, voice.sounds)
        for name, live in active_grammars.grammars[0].lists.items():
            live.teach({w.spelling: w.value for w in words if (w.kind, w.list) == ("entry", name)})
    return recognizer
