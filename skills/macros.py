"""Macros: a run of commands, recorded under a name. Each is stored as the words that were said."""

from itertools import takewhile

from assistant import HarkenError, Skill, Turn, spoken

macros = Skill(grammar="macros.lark")


@macros.refresh
def list_names(turn: Turn) -> None:
    macros.fill("MACRO", list(turn.store.get("macros", {})))


def _put(turn: Turn, name: str, steps: list[str] | None) -> None:
    with turn.store.edit() as data:
        before = data.setdefault("macros", {}).pop(name, None)
        if steps:
            data["macros"][name] = steps
    list_names(turn)
    turn.on_undo(lambda: _put(turn, name, before))


@macros.on("start_recording", repeats=False)
async def start_recording(turn: Turn) -> None:
    turn.memory["recording"] = True
    await turn.say("Recording.")


def _recorded(turn: Turn) -> list[str]:
    if not turn.memory.get("recording"):
        raise HarkenError("Nothing is being recorded.")
    steps: list[str] = []
    for command in turn.done:
        steps = [] if command.intent == "start_recording" else [*steps, command.text]
    return steps


@macros.on("stop_recording", remembered=False)
async def stop_recording(turn: Turn) -> None:
    if not (steps := _recorded(turn)):
        return await cancel_recording(turn)
    while True:
        name = " ".join(
            str(await turn.ask("What is its name?", "name", free_text=True)).lower().split()
        )
        name = name.removeprefix("call it ").removeprefix("name it ")
        meaning = turn.understand(name)
        if meaning and meaning[0].intent != "run_macro":
            await turn.say("That is a command already.")
        elif not meaning or await turn.confirm(f"Replace the macro {name}?"):
            break
    _put(turn, name, steps)
    del turn.memory["recording"]
    saved = f"Saved {name}, with {len(steps)} step{'s' * (len(steps) > 1)}."
    return await turn.say(saved + " I left out the password." * _has_password(turn))


def _has_password(turn: Turn) -> bool:
    """The history has a mask in its place."""
    said = [command for utterance in turn.history for command in utterance][::-1]
    recorded = takewhile(lambda command: command.intent != "start_recording", said)
    return any(command.text == "\u2022\u2022\u2022" for command in recorded)


@macros.on("cancel_recording", remembered=False)
async def cancel_recording(turn: Turn) -> None:
    _recorded(turn)
    del turn.memory["recording"]
    await turn.say("Nothing was saved.")


@macros.on("run_macro")
async def run_macro(turn: Turn, macro: str) -> None:
    for step in turn.store.get("macros", {}).get(macro, []):
        await turn.run(step)


@macros.on("delete_macro", safe=True)
async def delete_macro(turn: Turn, macro: str) -> None:
    if await turn.confirm(f"Delete the macro {macro}?"):
        _put(turn, macro, None)
        await turn.say("Deleted.")


@macros.on("list_macros", safe=True)
async def list_macros(turn: Turn) -> None:
    await turn.say(f"{spoken(list(turn.store.get('macros', {}))) or 'There are no macros'}.")
