"""The natural voice."""

import numpy as np
import pytest
from helpers import room
from pretrained_rig import TEST_CACHE
from utterances import FORWARD, ROBOT

from assistant import Recognizer
from assistant.audio.synthesis import synthesise
from assistant.pretrained.catalogue import recommended_models, require_model
from assistant.pretrained.choice import choose_voice
from assistant.pretrained.download import DownloadError
from assistant.pretrained.installation import install_model


@pytest.mark.slow
def test_it_is_installed_by_name_and_can_be_understood(monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(TEST_CACHE / "voice"))
    assert require_model("voice") not in recommended_models()
    try:
        install_model(require_model("voice"))
    except DownloadError as error:
        pytest.skip(f"The voice cannot be had: {error}")
    assert choose_voice("system") is None
    text = "Go forward 10 meters."
    natural = synthesise(text, voice=choose_voice())
    assert not np.array_equal(natural, synthesise(text))
    assert Recognizer(ROBOT).recognize(room(0.3, natural, 0.3)).commands == FORWARD


def test_the_platforms_voice_stands_in_for_one_that_fails(empty_cache, tmp_path):
    assert choose_voice() is None
    assert len(synthesise("hello there", voice=tmp_path)) > 8000
