"""What became of an utterance."""

from enum import StrEnum


class Outcome(StrEnum):
    """In the order of precedence: an utterance has the last that any of its commands had."""

    DONE = "done"  # It happened.
    SENT = "sent"  # Keys or clicks went out, and Harken could not see what they did.
    ASKED = "asked"  # A question waits for its answer.
    FAILED = "failed"  # It was refused, cancelled or stopped, and the reply says why.
    HELD = "held"  # Text is kept until the user says where it goes.

    def worse(self, other: "Outcome") -> "Outcome":
        return max(self, other, key=list(Outcome).index)
