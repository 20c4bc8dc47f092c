"""The screen of practice, teaching and adapting: one text to read, progress, and advice."""

from rich.style import Style
from rich.text import Text
from textual import events
from textual.app import ComposeResult
from textual.containers import Vertical
from textual.widget import Widget
from textual.widgets import Static

from assistant.speaker.pronunciation.assessment import WordMark
from assistant.speaker.pronunciation.events import Practised
from assistant.support.messages.events import Activity, Prompted
from assistant.support.textfiles import printable
from assistant.ui.tui.large_text import large_word
from assistant.ui.tui.messages import Submitted
from assistant.ui.tui.reading import ReadingView, score_style

_WORD_GAP = 4  # columns between large words
_BAR_COLUMNS = 24
_UNITS = {Activity.PRACTICE: "texts", Activity.TEACHING: "takes", Activity.ADAPTING: "phrases"}


class PromptText(Widget):
    """The text in large letters where they fit, and in plain ones. A click on a word plays it."""

    _text = ""
    _marks: tuple[WordMark, ...] = ()

    def show(self, text: str, marks: tuple[WordMark, ...] = ()) -> None:
        self._text, self._marks = text, marks
        self.refresh()

    def on_click(self, event: events.Click) -> None:
        if word := event.style.meta.get("word"):
            self.post_message(Submitted(f"play {word}"))

    def render(self) -> Text:
        if self._marks:
            words = [(mark.text, self._style_of(mark)) for mark in self._marks]
            labels = (f"{'✗' if m.flagged else '✓'}\xa0{m.text}\xa0{m.score}" for m in self._marks)
            pairs = zip(labels, words, strict=True)
            plain = Text("   ").join(Text.assemble((label, style)) for label, (_, style) in pairs)
        else:
            words = [(word, Style()) for word in self._text.split()]
            plain = Text(printable(self._text), "bold")
        small = plain.wrap(self.app.console, max(1, self.size.width))
        large = self._large(words)
        lines = [*large, *small] if len(large) + len(small) <= self.size.height else list(small)
        above = [Text()] * ((self.size.height - len(lines)) // 2)
        centred = (Text(" " * ((self.size.width - line.cell_len) // 2)) + line for line in lines)
        return Text("\n").join([*above, *centred])

    def _style_of(self, mark: WordMark) -> Style:
        return score_style(self, mark.score) + Style(bold=True, meta={"word": mark.text})

    def _large(self, words: list[tuple[str, Style]]) -> list[Text]:
        lines: list[Text] = []
        for word, style in words:
            if not (rows := large_word(word)) or len(rows[0]) > self.size.width:
                return []
            is_new = not lines or len(lines[-1]) + _WORD_GAP + len(rows[0]) > self.size.width
            lines += [Text() for _ in rows] * is_new
            for line, row in zip(lines[-len(rows) :], rows, strict=True):
                line.append(" " * _WORD_GAP * (not is_new)).append(row, style)
        return lines


class LessonView(Vertical):
    """It stands in for the conversation, so that questions and typing work as they always do."""

    _step = Prompted(None)

    def compose(self) -> ComposeResult:
        yield from (PromptText(), ReadingView(), Static(id="advice", markup=False))

    def show_step(self, step: Prompted) -> None:
        self._step = step
        self.screen.set_class(step.activity is not None, "lesson")
        self.set_class(False, "scored")
        self.query_one(PromptText).show(step.text)
        self.query_one(ReadingView).show(Practised(None))
        self.advise(step.advice)
        if step.activity:
            self.border_title, self.border_subtitle = step.activity.value, _progress(step)

    def show_reading(self, event: Practised) -> None:
        if not (self._step.activity and (found := event.assessment) and event.picture):
            return
        self.set_class(True, "scored")
        self.query_one(PromptText).show(self._step.text, found.words)
        self.query_one(ReadingView).show(event)
        stress = "" if found.stress is None else f" · stress {found.stress}"
        self.border_title = f"Practice · score {found.score} · fluency {found.fluency}{stress}"
        if not event.again:
            advised = [word for word in found.words if word.advice]
            worst = min(advised, key=lambda word: word.score, default=None)
            self.advise(worst.brief_advice if worst else "Every word was clear.")

    def shortened(self, question: str) -> str:
        """The question, without the text that is on the screen already."""
        is_repeated = self._step.text and question.endswith(self._step.text)
        is_reading = is_repeated and self._step.activity is not Activity.TEACHING
        return "Read it aloud, and then pause." if is_reading else question

    def advise(self, text: str) -> None:
        advice = self.query_one("#advice", Static)
        advice.update(printable(text))
        advice.display = bool(text)


def _progress(step: Prompted) -> str:
    if not (step.total and step.activity):
        return ""
    filled = _BAR_COLUMNS * step.done // step.total
    bar = "█" * filled + "░" * (_BAR_COLUMNS - filled)
    return f"{bar} {step.done} of {step.total} {_UNITS[step.activity]} done"
