"""Builds what the skills need, for the engine and for tools that only list the grammars."""

from assistant.dialogue.downloading import downloading_skills
from assistant.dialogue.held import held_skill
from assistant.dialogue.holding import holding_skills
from assistant.dialogue.limited_modes import limited_mode_skills
from assistant.dialogue.listening import listening_skills
from assistant.dialogue.motion import motion_skills
from assistant.dialogue.names import names_skill
from assistant.dialogue.practice import practice_skill
from assistant.dialogue.reading import reading_skills
from assistant.dialogue.teaching import teaching_skill
from assistant.runtime.options import Options
from assistant.skill_api.loader import SkillLoader
from assistant.skill_api.services import SkillServices
from assistant.speaker.profiles.profile import Profile
from assistant.support.clock import Clock
from assistant.support.messages.requests import Inbox


def set_up_skills(
    options: Options, inbox: Inbox, clock: Clock
) -> tuple[SkillLoader, SkillServices]:
    user_files = not options.demo
    profile = Profile(options.profile if user_files else None, inbox.report, not options.dry_run)
    core = [teaching_skill(), practice_skill(), held_skill(), *reading_skills()]
    core += [*motion_skills(), *holding_skills(), *listening_skills(), *limited_mode_skills()]
    core += [names_skill(), *downloading_skills()]
    loader = SkillLoader(options.grammar, user_files, core, profile)
    return loader, SkillServices(inbox, profile, clock, options.dry_run, user_files, options.window)
