from utterances import MODELS

from assistant.recognition.policy.numbers import PolicyNumbers
from assistant.support.weights import SHIPPED


def test_a_file_that_calls_the_scorer_whisper_is_read_alike(tmp_path):
    text = (SHIPPED / "policy.toml").read_text().replace("scorer", "whisper")
    assert "[with_whisper]" in text
    (path := tmp_path / "policy.toml").write_text(text)
    assert PolicyNumbers.read(path) == MODELS.policy_numbers
