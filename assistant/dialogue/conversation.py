"""Decides what each utterance is: a mode phrase, an answer, a command, or a doubt to settle."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from assistant.desktop.focus import Focus
from assistant.desktop.guard import LOCKED
from assistant.dialogue import amid_dictation
from assistant.dialogue.attention import Attention
from assistant.dialogue.doubts import Doubt, words_of
from assistant.dialogue.feedback import Feedback
from assistant.dialogue.grammar_chooser import GrammarChooser
from assistant.dialogue.modes import ModeSwitch, Transcription
from assistant.dialogue.wording import LooseWording
from assistant.language.grammar.active import WAKE, ActiveGrammars
from assistant.language.grammar.meaning import Command
from assistant.language.grammar.syntax import ANSWER
from assistant.language.lexicon.words import split_words
from assistant.recognition.policy.wording import offered
from assistant.recognition.results import Alternative, Reason, Result
from assistant.skill_api.jobs import JobAsked
from assistant.skill_api.messages import Heard
from assistant.skill_api.mode_phrases import ModePhrase
from assistant.skill_api.questions import (
    DICTATED_SOURCE,
    LONG_WAIT_SECONDS,
    Answer,
    Question,
    any_text,
)
from assistant.skill_api.runner import Exchange, Runner
from assistant.skill_api.secrecy import PENDING, concealed, without_typing
from assistant.speaker.profiles.settings import Settings
from assistant.support.errors import HarkenError
from assistant.support.messages.events import Mode, Notice, Replied, View
from assistant.support.messages.requests import Send
from assistant.support.outcome import Outcome
from assistant.support.units import Floats, Seconds
from assistant.text.transcript import Transcript

_MAX_REPEATS = 2  # A question is repeated this often after answers that were not understood.
_LONGEST_NOISE_SECONDS = 1.5  # In dictation, a longer sound that gave no text is reported.
_LONGEST_COMMAND_SECONDS, _FAINT = 2.5, 0.002


@dataclass
class _OpenQuestion:
    question: Question
    asker: JobAsked | Doubt
    lapses_at: Seconds
    repeats: int = 0


def _may_be_meant(result: Result) -> bool:
    """Whether it may have been a command, and not talk or noise, so that the user should know."""
    if (
        result.accepted
        or result.addressed
        or result.close_calls
        or result.reason is Reason.NO_TRANSCRIBER
    ):
        return True
    is_short = result.end - result.start < _LONGEST_COMMAND_SECONDS
    return is_short and not result.follows_talk and bool(result.heard or result.confidence > _FAINT)


def _said_in(result: Result) -> Transcript:
    return Transcript(result.heard or "", is_spoken=True, marks=result.marks)


class Conversation:
    """It lives on the engine's thread."""

    def __init__(
        self,
        runner: Runner,
        attention: Attention,
        emit: View,
        send: Send,
        transcription: Transcription,
    ) -> None:
        self._runner, self._attention, self._settings = runner, attention, Settings()
        self._emit, self._transcription = emit, transcription
        self._chooser = GrammarChooser(runner, attention)
        self._loose = LooseWording(runner, self._chooser)
        self._feedback = Feedback(send)
        self._open: _OpenQuestion | None = None
        self._now: Seconds = 0.0
        self._modes = ModeSwitch(runner, attention, transcription)

    @property
    def question(self) -> Question | None:
        return self._open.question if self._open else None

    def use_settings(self, settings: Settings) -> None:
        self._settings, self._chooser.name = settings, split_words(settings.name)

    def commands(self) -> ActiveGrammars:
        return self._chooser.commands()

    def active_grammars(self) -> ActiveGrammars:
        """What is listened for at this moment."""
        return self._chooser.listened_for(self.question)

    def type(self, text: str, now: Seconds) -> None:
        self._take(self._chooser.read_typed(text, self.question), Transcript(text), None, now, None)

    def hear(
        self,
        result: Result,
        samples: Floats,
        now: Seconds,
        began_in: Focus | None = None,
        overtaken: bool = False,
    ) -> None:
        """Act on speech. `began_in` is the focus at its start.

        It is `overtaken` if a mode phrase that came after it has been obeyed already.
        """
        if result.reason is Reason.NO_TRANSCRIPT:
            self._transcription.reload()
            if error := self._transcription.transcriber_error():
                result = replace(result, reason=Reason.NO_TRANSCRIBER)
                self._emit(Replied(error, aloud=result.addressed, unprompted=True))
        if overtaken:
            self._take_overtaken(result, began_in)
        else:
            self._take(result, _said_in(result), samples, now, began_in)

    def is_secret(self, began_in: Focus | None = None) -> bool:
        """Whether what is said now may be a password."""
        return (began_in or self._runner.focus).place.is_secret

    def _take_overtaken(self, result: Result, began_in: Focus | None) -> None:
        """After "cancel" or "go to sleep" nothing more is done, but no dictated word is lost."""
        self._modes.follow()
        result, as_dictated = self._amid_dictation(
            result, _said_in(result), result.may_be_dictation
        )
        is_secret = self.is_secret(began_in)
        exchange = Exchange(result, began_in=began_in, is_secret=is_secret, as_dictated=as_dictated)
        self._tell_heard(exchange, typed=False, overheard=False)
        commands = [command for command in result.commands if not self._mode_phrase(command)]
        if commands and not self._modes.holds_overtaken:
            return self._runner.carry_out(commands, exchange)
        is_dropped = commands and not self._runner.hold(commands, exchange, "You stopped me")
        if is_dropped:
            self._runner.reply(exchange, "You stopped me, so I left that out.", aloud=False)
        return self._runner.finish(exchange)

    def _amid_dictation(
        self, result: Result, said: Transcript, is_in_mode: bool
    ) -> tuple[Result, Command | None]:
        """The result with its keys set apart from its text, and a command that would type it."""
        if not result.accepted:
            return result, None
        catalogue, place = self._runner.catalogue, self._runner.focus.place
        as_dictated = amid_dictation.as_dictated(result, said, catalogue) if is_in_mode else None
        if as_dictated and amid_dictation.is_lone_word(result.commands[0], catalogue):
            return replace(result, commands=(as_dictated,)), None
        commands_here = self._chooser.commands()
        return amid_dictation.with_key_endings(result, commands_here, place, catalogue), as_dictated

    def _tell_heard(self, exchange: Exchange, typed: bool, overheard: bool) -> None:
        result, catalogue = exchange.result, self._runner.catalogue
        if exchange.is_secret:
            shown = concealed(result, catalogue)
        else:
            shown = without_typing(result, PENDING, catalogue)
        is_long = result.end - result.start > _LONGEST_NOISE_SECONDS
        is_dictated = self._attention.mode is Mode.DICTATING and bool(result.heard or is_long)
        is_meant = not overheard and (is_dictated or _may_be_meant(result))
        self._emit(Heard(shown, typed, not overheard, is_meant))

    def _take(
        self,
        result: Result,
        said: Transcript,
        samples: Floats | None,
        now: Seconds,
        began_in: Focus | None,
    ) -> None:
        """`said` has the user's own words, if they are known. A typed utterance has no samples."""
        self._now, typed = now, samples is None
        if self._open and self._take_whole(self._open.question, result, samples):
            return
        result, as_dictated = self._loose.read(result, said, self.question), None
        if not self._open:
            is_in_mode = self._chooser.is_unnamed_dictation(said.text)
            result, as_dictated = self._amid_dictation(result, said, is_in_mode)
        # A refusal is looked at by no job, so here the latest focus counts too.
        is_secret = self.is_secret(began_in) or (self.is_secret() and not result.accepted)
        if not self._open:
            may_keep = self._settings.learn_from_use and not is_secret
            self._feedback.heard(result, samples if may_keep else None, self._runner.catalogue)
        overheard = self._attention.needs_name and not (
            result.addressed or result.accepted or self._open
        )
        wording = said.text if result.reason is Reason.REWORDED else ""
        if readings := () if overheard or is_secret else self._doubtful_readings(result):
            result = offered(result)
        exchange = Exchange(result, began_in=began_in, is_secret=is_secret, as_dictated=as_dictated)
        self._tell_heard(exchange, typed, overheard)
        if readings:
            self._ask_about(Doubt(readings, wording=wording), exchange)
        elif result.accepted:
            self._act(result.commands, typed, exchange)
        elif self._open and self._open.question.exclusive and not typed:
            self._repeat_question(self._open, exchange)
        elif result.addressed and split_words(said.text) and not (self._open or is_secret):
            self._runner.finish(exchange, self._loose.apology(said.text))
        else:
            self._runner.finish(exchange)

    def ask(self, asked: JobAsked, now: Seconds) -> None:
        """Open a skill's question, in place of any other."""
        self._now = now
        self._open_question(asked.question, asked)

    def job_ended(self, job_id: int) -> None:
        """A skill may give up on its own question."""
        asker = self._open.asker if self._open else None
        if isinstance(asker, JobAsked) and asker.job_id == job_id:
            self._open = None

    def tick(self, now: Seconds, in_speech: bool) -> None:
        """Let time pass. Time-outs stand still while either side is speaking."""
        if in_speech and self._open:
            self._open.lapses_at += now - self._now
        self._now = now
        self._modes.follow()
        if in_speech:
            return
        if self._attention.tick(now, 60 * self._settings.doze_minutes):
            asleep = f"Asleep after a quiet spell. Say '{self._settings.name}'."
            awake = "I stopped dictating after a quiet spell."
            self._emit(Notice(asleep if self._attention.needs_name else awake, problem=False))
        if self._open and now > self._open.lapses_at:
            aloud = self._open.repeats > 0  # The user has been trying to answer.
            self.drop_question()
            self._emit(Replied("No answer, so I did nothing.", aloud, unprompted=True))

    def allow_typing(self) -> None:
        if self._open:
            self._open.lapses_at = self._now + LONG_WAIT_SECONDS

    def drop_question(self) -> None:
        asker, self._open = self._open.asker if self._open else None, None
        if isinstance(asker, JobAsked):
            self._runner.cancel(asker.job_id)
            asker.answer.cancel()

    def _take_whole(self, question: Question, result: Result, samples: Floats | None) -> bool:
        """Give the utterance itself to a question that wants it, unless it is a mode phrase."""
        if any(map(self._mode_phrase, result.commands)):
            return False
        if question.wants == "sound" and samples is not None:
            text = "(your recording)"
        elif question.wants == "command" and result.accepted and result.commands[0].grammar:
            text = words_of(result.commands)
        else:
            return False
        answer = Answer(Command(ANSWER, text=text), samples is None, samples)
        taken = Result(True, text, (answer.command,), 1.0, None, result.start, result.end)
        self._emit(Heard(taken, answer.typed, addressed=True, is_take=question.wants == "sound"))
        self._answer(answer, Exchange(taken))
        return True

    def _act(self, commands: Sequence[Command], typed: bool, exchange: Exchange) -> None:
        first = commands[0]
        if first.intent == WAKE and not first.grammar:
            self._attention.called(self._now)
            return self._runner.finish(exchange)
        self._attention.served(self._now)
        if self._mode_phrase(first) is ModePhrase.SAY_AGAIN:
            again = self._open.question.text if self._open else self._runner.last_reply
            if self._runner.safekeeping.is_locked:  # It may be from before the lock.
                again = f"{LOCKED}."
            return self._runner.finish(exchange, again or "I have not said anything.")
        if self._open and first.grammar in (self._open.question.grammar.source, any_text().source):
            return self._answer(Answer(first, typed), exchange)
        if self._open and first.grammar == DICTATED_SOURCE:
            self._runner.hold(commands, exchange, "I am waiting for your answer")
            return self._runner.finish(exchange)
        asker = self._open.asker if self._open else None
        self.drop_question()
        if isinstance(asker, Doubt) and not self._mode_phrase(first):
            return self._act_over_doubt(asker, commands, exchange)
        return self._carry_out(commands, exchange, was_asking=asker is not None, typed=typed)

    def _carry_out(
        self,
        commands: Sequence[Command],
        exchange: Exchange,
        was_asking: bool = False,
        typed: bool = False,
    ) -> None:
        """Obey the mode phrases at once, and give the other commands to their skills."""
        reply, for_skills = "", []
        for command in commands:
            if not (phrase := self._mode_phrase(command)):
                for_skills.append(command)
                continue
            reply = self._modes.obey(phrase, exchange, self._now, typed=typed)
            if phrase is ModePhrase.CANCEL:
                reply, for_skills = "Cancelled." if was_asking else "", []
        if for_skills:
            self._runner.carry_out(for_skills, exchange)
        else:
            self._runner.finish(exchange, reply)

    def _answer(self, answer: Answer, exchange: Exchange) -> None:
        assert self._open
        question, asker, self._open = self._open.question, self._open.asker, None
        if isinstance(asker, Doubt):
            if chosen := asker.chosen(answer):
                if asker.wording:
                    self._remember(asker.wording, chosen.commands)
                else:
                    self._feedback.confirmed(chosen.text)
                self._carry_out((*chosen.commands, *asker.held), exchange)
            else:
                dropped = f"Then I left out '{words_of(asker.held)}' too." if asker.held else ""
                self._runner.finish(exchange, dropped)
        elif asker.answer.set_running_or_notify_cancel():
            if answer.is_yes and question.exclusive:
                self._feedback.confirmed(self._runner.title_of(asker.job_id))
            self._runner.resume(asker.job_id, exchange)
            asker.answer.set_result(answer)
        else:  # The skill has stopped waiting.
            self._runner.finish(exchange)

    def _remember(self, wording: str, commands: Sequence[Command]) -> None:
        try:
            self._loose.remember(wording, commands)
        except HarkenError as error:
            self._emit(Notice(str(error)))

    def _repeat_question(self, asking: _OpenQuestion, exchange: Exchange) -> None:
        question = asking.question
        if asking.repeats >= _MAX_REPEATS:
            self.drop_question()
            return self._runner.finish(exchange, "I did not catch an answer, so I did nothing.")
        asking.repeats += 1
        asking.lapses_at = self._now + question.lapses_after
        self._runner.reply(exchange, f"I did not catch that. {question.text}", question.aloud)
        return self._runner.finish(exchange)

    def _open_question(self, question: Question, asker: JobAsked | Doubt) -> None:
        self.drop_question()
        if question.free_text:
            self._transcription.reload()
        self._chooser.can_transcribe = not self._transcription.transcriber_error()
        self._open = _OpenQuestion(question, asker, self._now + question.lapses_after)

    def _doubtful_readings(self, result: Result) -> tuple[Alternative, ...]:
        """The readings to ask about. Intents that no skill handles are only reported."""
        if result.reason is Reason.REWORDED:
            return result.close_calls
        close = () if self._open else result.close_calls
        commands = (command for reading in close for command in reading.commands)
        return close if any(map(self._runner.catalogue.handler, commands)) else ()

    def _ask_about(self, doubt: Doubt, exchange: Exchange) -> None:
        self._open_question(question := doubt.question(), doubt)
        self._runner.finish(exchange, question.text, Outcome.ASKED)

    def _act_over_doubt(
        self, doubt: Doubt, commands: Sequence[Command], exchange: Exchange
    ) -> None:
        """A new command has come in place of an answer to "did you mean".

        In a modal skill, such as the grid, each step builds on the last, so the new one waits.
        Elsewhere it runs, and the user is told what was left out.
        """
        if doubt.is_repeated_by(commands):
            return self._carry_out((*commands, *doubt.held), exchange)
        doubted = (command for reading in doubt.readings for command in reading.commands)
        owners = (owner for command in doubted for owner in self._runner.catalogue.owners(command))
        if any(owner.modal for owner in owners):
            held = doubt.held if tuple(commands) == doubt.held else (*doubt.held, *commands)
            return self._ask_about(replace(doubt, held=held), exchange)
        self._runner.reply(exchange, f"I left out '{doubt.texts[0]}'.")
        return self._carry_out(commands, exchange)

    def _mode_phrase(self, command: Command) -> ModePhrase | None:
        return self._runner.catalogue.mode_phrase(command)
