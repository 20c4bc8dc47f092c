"""The phrases that the conversation obeys itself, in every mode."""

from enum import StrEnum

GRAMMAR_FILE = "modes.lark"


class ModePhrase(StrEnum):
    """Each value is an intent of that grammar."""

    START_LISTENING = "start_listening"
    GO_TO_SLEEP = "go_to_sleep"
    START_DICTATING = "start_dictating"
    STOP_DICTATING = "stop_dictating"
    COMMAND_MODE = "command_mode"
    CANCEL = "cancel"
    SAY_AGAIN = "say_again"
