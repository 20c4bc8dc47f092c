"""The simulated user's rules, against scripted responses."""

import pytest

from benchmarks.whole_tasks.texts import Kind
from benchmarks.whole_tasks.user import Response, User
from benchmarks.whole_tasks.wording import Step, Task

SEND = Step((("send message",), ("click send",)))
TRAIN = Step((("book the train",),), "book the train")


def done(text, intent="command", outcome="done", reply=None, **slots):
    commands = [{"intent": intent, "slots": slots}]
    return {
        "accepted": True,
        "text": text,
        "commands": commands,
        "outcome": outcome,
        "reply": reply,
    }


def typed(text):
    return done(text, "dictate") | {"commands": [{"intent": "dictate", "slots": {"text": text}}]}


def asked(text, question):
    return done(text, outcome="asked", reply=question)


def suggestion(offer):
    question = asked(offer, f"Did you mean {offer}?")
    return question | {"accepted": False, "suggested": question["commands"], "commands": []}


class Script:
    """Each utterance gets its next scripted response. After those, it is carried out as said."""

    def __init__(self, responses):
        self.said, self._responses = [], {text: list(each) for text, each in responses.items()}

    def say(self, text, slowly):
        self.said.append(text + "..." * slowly)
        response = left.pop(0) if (left := self._responses.get(text)) else done(text)
        return [Response(response)] if response else []

    def kind_of_text(self):
        return Kind.PROSE

    def text_at_focus(self):
        return "Book the train."

    def numbered(self):
        return [("Send later", False), ("Send message", False), ("Send message", True)]


DRAIN = [typed("Book the drain.")] * 2
CORRECTING = "book the train, scratch that, book the train..., correct drain"
CASES = {
    "says a step once": (SEND, {}, "send message"),
    "repeats once when not heard": (
        SEND,
        {"send message": [None, None]},
        "send message, send message..., click send",
    ),
    "does not repeat what was heard and failed": (
        SEND,
        {"send message": [done("send message", outcome="failed")]},
        "send message, click send",
    ),
    "scratches a command that was typed": (
        SEND,
        {"send message": [typed("Send message.")]},
        "send message, scratch that, click send",
    ),
    "undoes another command": (
        SEND,
        {"send message": [done("select all")]},
        "send message, undo that, send message...",
    ),
    "repeats a misspelled address": (
        Step((("go to example dot com",),)),
        {"go to example dot com": [done("go to exemple.com", outcome="sent")]},
        "go to example dot com, undo that, go to example dot com...",
    ),
    "accepts an address that is written with a dot": (
        Step((("go to example dot com",),)),
        {"go to example dot com": [done("go to Example.com", outcome="sent")]},
        "go to example dot com",
    ),
    "agrees to a true suggestion": (
        SEND,
        {"send message": [suggestion("send the message")]},
        "send message, yes",
    ),
    "denies a false suggestion": (
        SEND,
        {"send message": [suggestion("next message")]},
        "send message, no, send message...",
    ),
    "confirms": (SEND, {"send message": [asked("send message", "Send it?")]}, "send message, yes"),
    "does not confirm another command": (
        SEND,
        {"send message": [asked("close window", "Close it?")]},
        "send message, cancel, send message...",
    ),
    "picks a number": (
        SEND,
        {"send message": [asked("send message", "Which? Say its number.")]},
        "send message, choose two",
    ),
    "chooses a correction": (
        TRAIN,
        {"book the train": DRAIN, "correct drain": [asked("", "1: drane   2: train")]},
        f"{CORRECTING}, choose two",
    ),
    "spells a correction": (
        TRAIN,
        {"book the train": DRAIN, "correct drain": [asked("", "1: drane")]},
        f"{CORRECTING}, spell tango romeo alpha india november",
    ),
}


@pytest.mark.parametrize("rule", CASES)
def test_the_user(rule):
    step, responses, expected = CASES[rule]
    user = User(script := Script(responses))
    assert user.do(Task("", (), (step,))) is None
    assert script.said == ["default mode", *expected.split(", ")]
    assert user.utterances == len(script.said)


def test_the_user_gives_up_when_no_way_is_left():
    user = User(script := Script({"send message": [None] * 2, "click send": [None] * 2}))
    assert user.do(Task("", (), (SEND, TRAIN))) == 1
    assert "book the train" not in script.said
