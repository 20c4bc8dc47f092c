import numpy as np
import pytest
from helpers import room, speak
from hypothesis import given
from hypothesis import strategies as st
from utterances import MODELS

from assistant.speech.backends.cpu.gate import MEASUREMENTS, count_with_hysteresis
from assistant.speech.frontend.echo import EchoGuard
from assistant.speech.frontend.signature import SignatureTables
from assistant.speech.frontend.spectrum import MelAnalyser, deltas
from assistant.speech.frontend.stream import FrontEnd


def run(samples, block=None):
    front_end, block = FrontEnd(MODELS.acoustic.reference, MODELS.gate), block or len(samples)
    parts = [front_end.push(samples[i : i + block]) for i in range(0, len(samples), block)]
    parts.append(front_end.push(samples[:0], last=True))
    return np.concatenate([f.features for f, _ in parts]), np.concatenate([g for _, g in parts])


def test_mel_powers_equal_the_obvious_sums():
    samples = np.random.default_rng(0).standard_normal(4000).astype(np.float32)
    frame = samples[680:1080] - 0.97 * samples[679:1079] - 0.03 * samples[679:1079].mean()
    power = np.abs(np.fft.rfft(frame * np.hanning(402)[1:-1] ** 0.85, 512)) ** 2 / 512
    mel = np.log1p(np.linspace(0, 8000, 257) / 700)
    edges = np.linspace(np.log1p(60 / 700), np.log1p(7600 / 700), 42)
    expected = [power @ np.interp(mel, edges[band : band + 3], [0, 1, 0]) for band in range(40)]
    np.testing.assert_allclose(MelAnalyser().push(samples)[5], expected, rtol=1e-3)


def test_deltas_are_slopes():
    np.testing.assert_allclose(deltas(np.arange(0, 30, 3, np.float32)[:, None])[2:-2], 3)


@given(st.integers(37, 9000))
def test_streaming_equals_batch(block):
    samples = room(0.3, "turn left", 0.2)
    (features, gate), (expected_features, expected_gate) = run(samples, block), run(samples)
    np.testing.assert_allclose(features, expected_features, atol=1e-3)
    np.testing.assert_array_equal(gate, expected_gate)


@pytest.mark.parametrize(("gain", "offset"), [(0.003, 0), (30, 0), (1, 0.2)])
def test_level_and_offset_do_not_matter(gain, offset):
    samples = room(0.3, "turn left", 0.2)
    assert np.abs(run(samples * gain + np.float32(offset))[0] - run(samples)[0]).mean() < 0.01


def test_the_gate_opens_for_speech_only():
    _, is_open = run(room(3, "what time is it", 3))
    assert not is_open[:295].any()
    assert is_open[330:390].mean() > 0.8
    assert not is_open[-200:].any()


def test_the_gate_closes_again_in_a_room_that_has_grown_louder():
    loud = np.random.default_rng(1).normal(0, 0.05, 16000 * 10)
    assert run(room(2, loud))[1][-400:].mean() < 0.1


def test_a_table_learns_by_counting_what_no_single_input_tells():
    measured = np.random.default_rng(0).uniform(0, 8, (20000, len(MEASUREMENTS))).astype("f")
    hints = (measured[:, 0] > 4) ^ (np.roll(measured[:, 1], 2) > 4)
    edges = np.tile(np.arange(1, 8, dtype="f"), (len(MEASUREMENTS), 1))
    tables = SignatureTables({"xor": ("low_snr", "mid_snr@2", "tilt")}, edges)
    entries = tables.read(measured, tables.start())
    tables.count(0, entries[:, 0], hints)
    tables.update()
    assert ((tables.log_odds[0, entries[:, 0]] > 0) == hints).mean() > 0.99


def test_the_counter_ignores_spikes_and_dips():
    values, out = np.array([1, 0, 1, 1, 0, 1, 0, 0, 0], np.float32), np.zeros(9, np.int32)
    count_with_hysteresis(values, 0.6, 0.4, 2, 3, np.zeros(2, np.int32), out)
    assert out.tolist() == [0, 0, 0, 1, 1, 1, 1, 1, 0]


def through_guard(echo_gain, delay, reverberant=False, voice=None):
    """Play a reply. Return whether it was interrupted, and the loudest frame let through."""
    reply = speak("the timer is set for five minutes and the alarm for seven thirty", "rms")
    echo = reply * echo_gain
    if reverberant:
        tail = np.random.default_rng(0).normal(0, 0.03, 6000) * 1000 ** -np.linspace(0, 0.75, 6000)
        echo = np.convolve(echo, np.concatenate([[1], tail]))[: len(echo) + 3000]
    heard = room(1 + delay, echo, 1)
    if voice is not None:
        heard[40000 : 40000 + len(voice)] += voice
    guard, powers, kept = EchoGuard(), MelAnalyser().push(heard), []
    interrupted = False
    for frame in range(0, len(powers), 4):
        if frame == 100:
            guard.begin(reply)
        if frame >= 100 + len(reply) // 160:
            guard.end()
        kept.append(guard.push(powers[frame : frame + 4])[1])
        interrupted |= guard.interrupted
    return interrupted, np.concatenate(kept).sum(axis=1).max() / powers.sum(axis=1).max()


@pytest.mark.parametrize("case", [(1, 0.05), (0.1, 0.35), (3, 0.2, True), (0.02, 0.1, True)])
def test_its_own_voice_is_not_heard(case):
    interrupted, loudest = through_guard(*case)
    assert not interrupted
    assert loudest < 0.02


@pytest.mark.parametrize("echo_gain", [0, 0.15])
def test_a_person_can_speak_over_a_reply(echo_gain):
    interrupted, loudest = through_guard(echo_gain, 0.1, voice=speak("what time is it"))
    assert interrupted
    assert loudest > 0.9


def through_second_passage(shift, voice=None):
    """The second passage's echo comes `shift` seconds later than the first's did."""
    first = speak("the timer is set for five minutes and the alarm for seven thirty", "rms")
    second = speak("select all and then delete that", "rms")
    guard, interrupted = EchoGuard(), False
    for reply, delay in ((first, 0.15), (second, 0.15 + shift)):
        heard = room(1 + delay, 0.15 * reply, 1)
        if voice is not None and reply is second:
            heard[16000 : 16000 + len(voice)] += voice
        powers = MelAnalyser().push(heard)
        for frame in range(0, len(powers), 4):
            if frame == 100:
                guard.begin(reply, reuse_fit=True)
            if frame >= 100 + len(reply) // 160:
                guard.end()
            guard.push(powers[frame : frame + 4])
            guard.push(powers[:0])
            interrupted |= guard.interrupted
    return interrupted


@pytest.mark.parametrize("shift", [-0.1, 0, 0.1])
def test_a_person_is_heard_in_the_first_second_of_a_later_passage(shift):
    assert not through_second_passage(shift)
    assert through_second_passage(shift, speak("stop"))


def test_a_reply_while_muted_does_not_eat_the_next_command():
    guard, powers = EchoGuard(), MelAnalyser().push(speak("click"))[:30]
    guard.begin(speak("it is noon"))
    guard.end()
    guard.reopened()
    skipped, kept = guard.push(powers)
    assert (skipped, len(kept)) == (0, 30)


@given(st.lists(st.one_of(st.sampled_from(["begin", "end", "reopened"]), st.integers(0, 130))))
def test_every_frame_is_given_or_reported_as_skipped(actions):
    guard, reply = EchoGuard(), speak("it is noon")
    powers, pushed, counted = MelAnalyser().push(room(reply, 1)), 0, 0
    for action in ["begin", 70, "begin", *actions, "end", 130, 130]:
        if action == "begin":
            guard.begin(reply)
        elif isinstance(action, str):
            getattr(guard, action)()
        else:
            skipped, kept = guard.push(powers[:action])
            assert skipped >= 0
            pushed, counted = pushed + action, counted + skipped + len(kept)
    assert counted == pushed


def test_a_voice_over_a_soft_reply_keeps_its_whole_spectrum():
    reply = speak("the timer is set for five minutes and the alarm for seven thirty", "rms")
    heard, voice = room(1.1, 0.06 * reply), speak("faster")
    heard[48000 : 48000 + len(voice)] += voice
    guard, powers = EchoGuard(), MelAnalyser().push(heard)
    guard.push(powers[:100])
    guard.begin(reply)
    pushed = [guard.push(powers[frame : frame + 4]) for frame in range(100, 400, 4)]
    first, kept = 100 + sum(n for n, _ in pushed), np.concatenate([rows for _, rows in pushed])
    is_loud = kept.sum(axis=1) > 0.05 * powers.sum(axis=1).max()
    assert is_loud.sum() > 10
    np.testing.assert_array_equal(kept[is_loud], powers[first : first + len(kept)][is_loud])
