"""Tells how to say a particular thing."""

from assistant import HarkenError, Skill, Turn

REPLACEABLE = False  # A user's file of this name is loaded beside it.

helping = Skill(grammar="help.lark", priority=-1)


@helping.on("how_to", remembered=False, safe=True, text_is="topic")
async def how_to(turn: Turn, text: str) -> None:
    if not (found := turn.find_commands(text)):
        raise HarkenError("I can't do that. Say 'what can I say' for what I can.")
    (example, _), *others = found
    await turn.say(f"Say '{example}'.")
    if others:
        turn.show(f"Or: {'; '.join(pattern for _, pattern in others)}.")
