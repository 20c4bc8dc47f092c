"""Commands about other commands: repeating, undoing, correcting and help."""

from assistant import HarkenError, Skill, Turn

conversation = Skill(grammar="conversation.lark")


@conversation.on("again", remembered=False)
async def again(turn: Turn) -> None:
    await turn.repeat(whole_utterance=True)


@conversation.on("times", remembered=False)
async def times(turn: Turn, count: int = 2) -> None:
    await turn.repeat(count - 1)  # It has been done once already.


@conversation.on("more_times", remembered=False)
async def more_times(turn: Turn, count: int = 1) -> None:
    await turn.repeat(count)


@conversation.on("undo", remembered=False)
async def undo(turn: Turn) -> None:
    was_dictated = turn.history and turn.history[-1][-1].intent == "dictate"
    if await turn.undo():
        turn.show("Undone.") if was_dictated else await turn.say("Undone.")
    else:
        raise HarkenError("I cannot undo that." if turn.history else "There is nothing to undo.")


@conversation.on("correct", remembered=False, corrects=True)
async def correct(turn: Turn) -> None:
    """What follows "no, I said" is an ordinary command, in the same utterance or the next."""
    turn.show("Undone." if await turn.undo() else "The last command cannot be undone.")


@conversation.on("help", remembered=False, safe=True)
async def list_commands(turn: Turn) -> None:
    examples = {name: found for name, found in turn.examples().items() if found}
    turn.show("\n".join(f"{name}: {', '.join(found[:3])}" for name, found in examples.items()))
    await turn.say("The commands are on the screen.")
