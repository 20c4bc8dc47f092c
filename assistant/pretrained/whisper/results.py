"""What Whisper answers. Log probabilities are natural logarithms."""

from dataclasses import dataclass, field

from assistant.support.units import Seconds

LONGEST_SECONDS: Seconds = 30.0  # Whisper's whole window


@dataclass(frozen=True)
class SentenceScore:
    token_log_probs: tuple[float, ...]
    token_words: tuple[int, ...]  # for each token, the index of its word in `sentence.split()`
    end_log_prob: float  # that the text ends after the last token
    word_fits: tuple[float, ...]  # of each word, in any letter case, spelling and punctuation
    end_fit: float  # that the sentence ends, with a full stop or without

    @property
    def log_prob(self) -> float:
        """The log probability of the whole sentence, with its end."""
        return sum(self.token_log_probs) + self.end_log_prob

    @property
    def word_log_probs(self) -> tuple[float, ...]:
        totals = dict.fromkeys(self.token_words, 0.0)
        for word, log_prob in zip(self.token_words, self.token_log_probs, strict=True):
            totals[word] += log_prob
        return tuple(totals.values())


@dataclass(frozen=True)
class WhisperTranscript:
    text: str
    mean_log_prob: float  # over the tokens and the end of the text
    no_speech_prob: float
    runaway: bool  # Whisper looped or never ended; `text` stops after the loop's first round
    doubts: dict[str, float] = field(default_factory=dict)  # each word's negative log probability
