"""One conformance suite for every back end, and then what is special to each."""

import platform
import re
import subprocess
import sys
from dataclasses import replace

import numba
import numpy as np
import pytest
from helpers import harken, json_lines, known_failure, real_go_forward, room, write
from utterances import FORWARD, GRAPH, MODELS, ROBOT, listen, planted

from assistant import Grammar, HarkenError, Recognizer
from assistant.audio import channels
from assistant.audio.files import from_array
from assistant.speech.acoustic.network import Layer, NetworkStream, run_whole
from assistant.speech.backends.cpu import (
    features,
    gain,
    gate,
    matching,
    network,
    phone_loop,
    search,
)
from assistant.speech.backends.cpu.backend import CPU
from assistant.speech.backends.selection import BackendFallback
from assistant.speech.backends.sim.backend import Sim
from assistant.speech.backends.sim.spec import PRESETS, load_spec
from assistant.speech.frontend.normaliser import Normaliser
from assistant.speech.frontend.spectrum import MelAnalyser
from assistant.speech.rescoring.word_models import unit_vectors
from assistant.speech.search.decoder import Decoder
from assistant.support import matrices, vectors

RNG = np.random.default_rng(0)


def sim(**changes):
    return Sim(replace(load_spec("npu"), **changes))


@pytest.fixture(params=["cpu", 1, 13])
def backend(request):
    return CPU if request.param == "cpu" else sim(processors=request.param, per_box=10)


def test_features(backend):
    samples = real_go_forward()
    powers = MelAnalyser(fallback=BackendFallback(backend)).push(samples, last=True)
    np.testing.assert_allclose(powers, MelAnalyser().push(samples, last=True), rtol=0.1)


@pytest.mark.parametrize("rows", [0, 1, 7])
def test_a_layer(backend, rows):
    x, weights = RNG.standard_normal((rows, 50), "f"), RNG.standard_normal((50, 70), "f")
    np.testing.assert_allclose(Layer(weights, None, backend)(x), x @ weights, atol=0.35)


@pytest.mark.slow
def test_the_blocks_stream_and_peek(backend):
    model = MODELS.acoustic
    frames = Normaliser(model.reference).push(MelAnalyser().push(real_go_forward())).features
    stream = NetworkStream(model.on(backend))
    parts = [(stream.push(frames[at : at + 50]), stream.peek()) for at in range(0, len(frames), 50)]
    hidden = np.concatenate([*(part for part, _ in parts), parts[-1][1]])
    assert np.abs(hidden - run_whole(model, frames)).mean() < 0.04


def test_search(backend):
    ours, reference = Decoder(GRAPH, backend), Decoder(GRAPH)
    for decoder in (ours, reference):
        decoder.push(planted("G OW SIL AW T N AW"))
    found, expected = ours.best_sentences(2, 25), reference.best_sentences(2, 25)
    assert found[0].words == ("go", "out", "now")
    assert [s.words for s in found] == [s.words for s in expected]
    assert [s.score for s in found] == pytest.approx([s.score for s in expected], abs=0.05)


def test_matching(backend):
    sound = unit_vectors(RNG.standard_normal((20, 64), "f"))
    assert backend.match(sound[3:17:2].copy(), sound, 4) == pytest.approx(0, abs=0.01)
    assert backend.match(sound[::-2].copy(), sound, 4) > 0.6


def on(backend, reports=None):
    recognizer = Recognizer(ROBOT)
    recognizer.fallback = BackendFallback(backend, reports.append if reports is not None else print)
    return recognizer


@pytest.mark.slow
def test_a_real_command(backend):
    assert on(backend).recognize(real_go_forward()).commands == FORWARD


def test_the_device_computes_in_its_own_arithmetic_however_it_is_split():
    x, weights = RNG.standard_normal((4, 90), "f"), RNG.standard_normal((90, 70), "f")
    one, many, coarse = (
        Layer(weights, None, d)(x)
        for d in (sim(processors=1), sim(processors=9), sim(weight_bits=4))
    )
    np.testing.assert_array_equal(one, many)
    assert 0 < np.abs(one - x @ weights).mean() < np.abs(coarse - x @ weights).mean() / 8


def test_cycles_and_bytes_come_from_the_work():
    backend = sim(processors=2, macs_per_cycle=1, clock_mhz=1)
    Layer(np.ones((100, 31), "f"), None, backend)(np.ones((3, 100), "f"))
    report = backend.device.report()
    assert report.processors == pytest.approx([3 * 100 * 15 / 1e6, 3 * 100 * 16 / 1e6])
    assert report.link_bytes == 3 * (2 * 100 + 1) + 3 * (2 * 31 + 1)


def test_more_processors_and_a_faster_link_take_less_time():
    def load(preset, processors):
        backend = Sim(replace(load_spec(preset), processors=processors))
        on(backend).recognize(real_go_forward())
        return backend.device.report().load

    assert load("plus-nubus", 20) < load("plus-scsi", 20) < 1 < load("plus-nubus", 2)


def test_a_model_that_does_not_fit_is_refused_with_the_sizes():
    with pytest.raises(HarkenError, match=r"needs \d{3,} KB, and has 500 KB"):
        on(sim(memory_kb=500)).recognize(real_go_forward())


def test_a_list_that_outgrows_the_device_moves_the_work_to_the_processor():
    grammar, reports = (
        Grammar('%declare NAME\nstart: NAME -> call | "go forward ten meters" -> go'),
        [],
    )
    recognizer = Recognizer(grammar)
    recognizer.fallback = BackendFallback(sim(memory_kb=1400), reports.append)
    assert (recognizer.recognize(real_go_forward()).accepted, reports) == (True, [])
    grammar.fill("NAME", [f"room {n}" for n in range(2000)])
    assert recognizer.recognize(real_go_forward()).accepted
    assert "does not fit" in reports[0]


@pytest.mark.parametrize("calls", [1, 9, 20, 21, 22, 23, 40, 57])
def test_a_fault_in_mid_utterance_loses_nothing(calls):
    reports = []
    results = listen(on(sim(fail_after_calls=calls), reports), room(real_go_forward(), 1))
    assert [result.commands for result in results] == [FORWARD]
    assert len(reports) == 1


@pytest.mark.slow
def test_the_command_line_labels_its_figures_and_checks_the_device_file(tmp_path):
    done = harken("demo", "--json", "--backend", "sim")
    assert sum(result["accepted"] for result in json_lines(done)) == 11
    done = harken("listen", "--input", "-", "--dry-run", "--backend", "sim", stdin=bytes(32000))
    assert "Simulated, over 1.5 s of audio: real time is met" in done.stderr
    device = write(
        tmp_path / "d.toml", (PRESETS / "npu.toml").read_text().replace("box = 4", "box = 11")
    )
    assert "per_box must be" in harken("listen", "--backend", "sim", "--device", device).stderr


def compiled_anew(kernel, *signatures):
    return numba.jit(*signatures, **kernel.targetoptions)(kernel.py_func)


@pytest.mark.parametrize("adds_pairs", [True, False])
@pytest.mark.parametrize("rows", [1, 6, 7])
def test_the_integer_product_is_exact_in_either_form(monkeypatch, rows, adds_pairs):
    monkeypatch.setattr(vectors, "ADDS_PAIRS", adds_pairs)
    x, weights = RNG.integers(-999, 999, (rows, 96)), RNG.integers(-127, 127, (1, 96, 128))
    weights[0, 0] = 127
    (panels,), _ = matrices.quantise(weights.astype("f"))
    out = np.empty((rows, 128), "f")
    compiled_anew(matrices.dense)(x.astype(np.int16), rows, panels, out)
    np.testing.assert_array_equal(out, x @ weights[0])


def test_the_quantised_product_holds_at_any_scale_and_cannot_overflow():
    weights, x = RNG.standard_normal((1, 2048, 64), "f"), RNG.standard_normal((5, 2048), "f")
    weights[..., 0], weights[..., 1], x[0], x[1] = 3, 0, -7, 0
    x[2:] *= np.array([[1e-6], [1], [1e6]], "f")
    ((panels,), (scales,)), out = matrices.quantise(weights), np.empty((5, 64), "f")
    room = np.empty(x.size, np.int16), np.empty(5, "f")
    matrices.dense_quantised(x, 5, panels, scales, room, out)
    expected = x @ weights[0]
    assert (np.abs(out - expected).max(axis=1) <= 0.02 * np.abs(expected).max(axis=1)).all()


ROWS, CUBE, FLOAT_STEP = "f4[:,::1]", "f4[:,:,::1]", r"v?(fmadd\d+|mul)ps"
HOT_LOOPS = [
    (matrices.dense, f"({ROWS}, i8, {CUBE}, {ROWS})", FLOAT_STEP),
    (matrices.dense, f"(i2[::1], i8, i1[:,:,::1], {ROWS})", "vpdpwssd|v?pmaddwd"),
    (network.normalise_rows, f"({ROWS}, i8)", FLOAT_STEP),
    (
        matrices.dense_quantised,
        f"({ROWS}, i8, i1[:,:,::1], f4[::1], Tuple((i2[::1], f4[::1])), {ROWS})",
        "v?cvtt?ps2dq",
    ),
    (phone_loop.loop_step, f"({ROWS}, f4[::1], {CUBE}, {ROWS}, {ROWS})", FLOAT_STEP),
]


@pytest.mark.skipif(platform.machine() != "x86_64", reason="it reads x86 assembly")
@pytest.mark.parametrize(("kernel", "signature", "instruction"), HOT_LOOPS)
def test_the_hot_loops_are_vectorised(request, kernel, signature, instruction):
    (code,) = compiled_anew(kernel, [signature]).inspect_asm().values()
    count = len(re.findall(rf"\b({instruction})\b", code))
    assert count >= 1
    assert code.count("insertps") < 8  # a vector that is taken apart and put together again
    if kernel is matrices.dense_quantised:
        reason = "for AVX2, the compiler does not unroll the conversion to integers"
        request.applymarker(known_failure(reason, strict=False))
    assert count >= 2


STEADY = """
import tracemalloc, numpy as np
from assistant import Grammar, Recognizer
from assistant.speech.backends.cpu.backend import CPU
from assistant.speech.frontend.spectrum import _TAPER, _filterbank

recognizer = Recognizer(Grammar('start: "go"+ -> go'))
beam, graph = recognizer.new_first_pass()._pass.decoder._beam, recognizer.graph().arrays
analyser, blocks = CPU.analyser(_TAPER), recognizer.model.blocks.start()
samples, x, scores = np.ones(16000, "f"), np.ones((24, 256), "f"), np.zeros((6, 1640), "f")
powers, hidden, matrix = np.empty((90, 40), "f"), x.copy(), CPU.matrix("", x.T @ x)
long = np.ones((200, 256), "f")

def work():
    analyser.run(samples, 160.0, _filterbank(1.0), powers)
    blocks.push(x, hidden), blocks.peek(hidden), matrix.multiply(x, hidden)
    CPU.search(scores, graph, beam, 30.0, 2)
    CPU.match(x, long, 4)

work()
tracemalloc.start()
work()
print(tracemalloc.get_traced_memory()[1])
"""


def test_the_processor_allocates_no_buffer_in_the_steady_state():
    """numba's arrays are traced too. What is left is Python's own small objects."""
    assert int(subprocess.check_output([sys.executable, "-c", STEADY])) < 4000


@pytest.mark.slow
def test_no_kernel_that_runs_for_each_block_can_allocate():
    streaming = [
        *(features.cut_frames, features.mel_powers, gain.normalise, gate.measure, gate.run_tables),
        *(gate.filter_speech, gate.count_with_hysteresis, network.run_blocks, search.search_steps),
        *(phone_loop.follow_silence, matching.warp_cost, channels.mix),
    ]
    listen(Recognizer(ROBOT), room(real_go_forward(), 1))
    from_array(np.ones((9, 2)), 16000)
    CPU.match(np.ones((3, 8), "f"), np.ones((4, 8), "f"), 1)

    def allocates(kernel):
        (code,) = compiled_anew(kernel, kernel.signatures[:1]).inspect_llvm().values()
        return "MemInfo_alloc" in code

    assert allocates(phone_loop.free_occupancy)  # once an utterance
    assert [kernel.__name__ for kernel in streaming if allocates(kernel)] == []
