"""Commands about other commands: repeating, undoing, correcting and help."""

from assistant import HarkenError, Place, Skill, Turn

conversation = Skill(grammar="conversation.lark", modes="command")
asking = Skill(grammar="commands.lark", modes=("command", "dictation"))

# The names of the grammars that suit each kind of place.
_FOR_TEXT = ("dictation", "text_editing", "text_matching", "keys")
_FOR_CONTROLS = ("controls", "control_actions", "pointer", "apps")
_SUITED = {Place.TERMINAL: ("keys",), Place.CELL: ("dictation", "keys")}
_LOCAL_EXAMPLES, _PLACE_EXAMPLES, _EXAMPLES = 18, 6, 3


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
@asking.on("help", remembered=False, safe=True)
async def list_commands(turn: Turn) -> None:
    """The commands for this application come first, and then those for the kind of place."""
    if not turn.window:
        return await list_all_commands(turn)
    everywhere, place = turn.examples(), turn.focus.place
    suited = _SUITED.get(place, _FOR_TEXT) if place.takes_text else _FOR_CONTROLS
    for_place = {name: everywhere.get(name, []) for name in suited}
    lines = _lines(turn.examples(local=True), _LOCAL_EXAMPLES) + _lines(for_place, _PLACE_EXAMPLES)
    rest = "For the rest, say 'show all commands' or 'how do I ...'."
    turn.show("\n".join([*lines, rest]))
    return await turn.say("The commands are on the screen.")


@asking.on("all_commands", remembered=False, safe=True)
async def list_all_commands(turn: Turn) -> None:
    turn.show("\n".join(_lines(turn.examples(local=True) | turn.examples(), _EXAMPLES)))
    await turn.say("The commands are on the screen.")


def _lines(examples: dict[str, list[str]], count: int) -> list[str]:
    topics = ((name.replace("_", " "), found[:count]) for name, found in examples.items() if found)
    return [f"{topic}: {', '.join(found)}" for topic, found in topics]
