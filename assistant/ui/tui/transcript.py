"""The conversation, and the question that waits for an answer."""

from rich.text import Text
from textual.app import ComposeResult
from textual.containers import Horizontal, Vertical, VerticalScroll
from textual.widgets import Button, Static

from assistant.desktop.held import ADVICE
from assistant.recognition.results import Result
from assistant.skill_api.messages import Finished, Heard
from assistant.support.messages.events import Notice, Replied
from assistant.support.outcome import Outcome
from assistant.support.textfiles import printable
from assistant.ui.marks import MARKS
from assistant.ui.tui.messages import Submitted

_KEPT_LINES = 200
_SHOWN_HELD_CHARACTERS = 200


class ConversationLog(VerticalScroll):
    def __init__(self) -> None:
        super().__init__()
        self._unfinished: list[tuple[Heard, Static, Static]] = []  # each with its mark and its text

    def compose(self) -> ComposeResult:
        yield Static("What you say appears here,\nwith what Harken made of it.", id="welcome")

    def add(self, event: Heard | Replied | Notice) -> None:
        if isinstance(event, Replied):
            self._line("reply", "«", Text(printable(event.text)))
        elif isinstance(event, Notice):
            self._line(
                *(("problem", "!") if event.problem else ("note", "·")), Text(printable(event.text))
            )
        else:
            result = event.result
            sureness = _sureness(event)
            if result.accepted:
                line = self._line("heard", "…", _heard_text(result.text, sureness))
                self._unfinished = [*self._unfinished[-_KEPT_LINES:], (event, *line)]
            else:
                detail = ""
                if event.typed and result.text:
                    detail = f' You typed: "{result.text}"'
                elif result.heard:
                    detail = f' Heard: "{result.heard}"'
                elif result.nearest:
                    detail = f' Nearest: "{result.nearest}" {sureness}'
                self._line("refused", "✗", Text(printable(f"Refused: {result.reason}.{detail}")))

    def finish(self, event: Finished) -> None:
        """Give the utterance's line its words, and the mark for what became of it."""
        for entry in self._unfinished if event.result.accepted else ():
            heard, mark, text = entry
            if _identity(heard.result) == _identity(event.result):
                self._unfinished.remove(entry)
                mark.update(MARKS[event.outcome])
                mark.set_class(event.outcome is not Outcome.DONE, "unsure")
                sent = ", sent" * (event.outcome is Outcome.SENT)
                text.update(_heard_text(event.result.text, _sureness(heard) + sent))
                return

    def _line(self, kind: str, sign: str, text: Text) -> tuple[Static, Static]:
        self.query("#welcome").remove()
        parts = Static(sign, classes="mark"), Static(text)
        self.mount(Horizontal(*parts, classes=f"line {kind}"))
        for old in self.children[:-_KEPT_LINES]:
            old.remove()
        self.scroll_end(animate=False)
        return parts


def _identity(result: Result) -> object:
    return result.start, result.end, [command.intent for command in result.commands]


def _sureness(heard: Heard) -> str:
    return "typed" if heard.typed else f"{heard.result.confidence:.0%}"


def _heard_text(text: str, remark: str) -> Text:
    return Text.assemble((printable(text), "bold"), (f"  {remark}", "dim"))


class HeldLine(Static):
    """The text that waits for "type it here" or "drop it"."""

    def show(self, text: str) -> None:
        self.display = bool(text)
        end = " ".join(text.split())[-_SHOWN_HELD_CHARACTERS:]
        self.update(Text(printable(f'Held: "{end}"\n{ADVICE}')))


class QuestionBox(Vertical):
    """Not modal: the text input and the microphone answer it as well as its buttons do."""

    _shown: tuple[str, tuple[str, ...]] = ("", ())

    async def show(self, question: str, options: tuple[str, ...]) -> None:
        if (question, options) == self._shown:
            return
        self._shown = question, options
        await self.remove_children()
        self.display = bool(question)
        if question:
            buttons = [
                Button(Text(printable(option)), name=option, compact=True, variant="primary")
                for option in (*options, "cancel")
            ]
            await self.mount(Static(Text(f"? {printable(question)}")), Horizontal(*buttons))

    def on_button_pressed(self, event: Button.Pressed) -> None:
        event.stop()
        self.post_message(Submitted(event.button.name or ""))
