"""The mark that every view puts before an utterance, to say what became of it."""

from assistant.skill_api.messages import Finished
from assistant.support.outcome import Outcome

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
