"""Help: what can be said, and how to say a particular thing."""

from assistant.language.wording.loose import nearest_commands
from assistant.skill_api.core_turn import CoreTurn
from assistant.skill_api.skill import CoreSkill
from assistant.support.errors import HarkenError

_SHOWN = 3


def help_skill() -> CoreSkill:
    skill = CoreSkill(grammar="help.lark")
    skill.name = "help"
    skill.on("how_to", remembered=False, safe=True)(how_to)
    return skill


async def how_to(turn: CoreTurn, text: str) -> None:
    if not (found := nearest_commands(turn.active_grammars(), text, _SHOWN)):
        raise HarkenError("I can't do that. Say 'what can I say' for what I can.")
    await turn.say(f"Say '{found[0].sentence}'.")
    if found[1:]:
        turn.show(f"Or: {'; '.join(template.pattern for template in found[1:])}.")
