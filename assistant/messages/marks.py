"""The mark that every view puts before an utterance, to say what became of it."""

from assistant.desktop.outcome import Outcome
from assistant.messages.events import Finished

MARKS = {
    Outcome.DONE: "\u2713",
    Outcome.SENT: "\u2192",
    Outcome.ASKED: "?",
    Outcome.FAILED: "\u2717",
    Outcome.HELD: "\u2717",
}


def marked(event: Finished) -> str:
    sent = " (sent)" * (event.outcome is Outcome.SENT)
    return f"{MARKS[event.outcome]} {event.result.text}{sent}"
