import numpy as np
import pytest
import torch

from assistant.language.lexicon.phones import N_STATES
from assistant.recognition.bundle import ModelBundle
from assistant.speech.acoustic.gradients import ForwardPass
from assistant.speech.acoustic.network import Model, NetworkStream
from assistant.speech.acoustic.sequence import sequence_loss
from assistant.support.weights import load_weights
from assistant.training.network import Network


@pytest.mark.parametrize("block", [1, 17, 500])
def test_the_stream_equals_torch_however_it_is_cut_and_peeked_at(block):
    torch.manual_seed(0)
    network, features = Network(), torch.randn(450, 40)
    torch.nn.init.normal_(network.entering, std=0.1)
    weights = {name: array.astype("f") for name, array in network.export().items()}
    model = Model({**weights, "reference": np.zeros(40), "trigram": None, "thirds_prior": None}, {})
    stream, parts = NetworkStream(model), []
    for start in range(0, 450, block):
        parts.append(stream.push(features[start : start + block].numpy()))
        tail = stream.peek()
    hidden = np.concatenate([*parts, tail])
    with torch.no_grad():  # with another example before it, which must not leak in
        steps = torch.cat([torch.randn(20, 120), features.reshape(150, 120)])
        scores, thirds = network(steps, (torch.arange(170) >= 20).int())
    expected = (scores - scores.amax(1, keepdim=True))[20:]
    np.testing.assert_allclose(model.state_scores(hidden), expected, atol=0.03)
    np.testing.assert_allclose(
        model.third_posteriors(hidden), thirds[60:].log_softmax(1), atol=0.03
    )


def test_the_sequence_gradient_is_the_slope_of_the_loss():
    rng, trigram = np.random.default_rng(0), ModelBundle().acoustic.trigram
    scores, direction = rng.normal(0, 1, (2, 12, N_STATES)).astype("f")
    labels = np.array([[0, 9, 4, 0], [0, 9, 18, 27]], "i")
    gradient = np.zeros_like(scores)
    high, low, _ = (
        sequence_loss(np.exp(scores + step * direction), *labels, trigram, gradient)
        for step in (0.02, -0.02, 0)
    )
    assert (high - low) / 0.04 == pytest.approx((gradient * direction).sum(), rel=0.02)


def test_the_backward_pass_for_adapting_agrees_with_torch():
    weights, rng = load_weights("acoustic"), np.random.default_rng(0)
    steps = rng.standard_normal((70, weights["input"].shape[0] // 2), np.float32)
    owner = np.repeat(np.arange(3, dtype=np.int32), [30, 5, 35])
    run = ForwardPass(weights, steps, owner)
    by_outputs = [rng.standard_normal(x.shape, np.float32) for x in (run.scores, run.logits)]
    ours = run.backward(*by_outputs, ("expand", "reduce"))
    network = Network.restore(weights).requires_grad_()
    outputs = network(torch.from_numpy(steps), torch.from_numpy(owner))
    torch.autograd.backward(outputs, list(map(torch.from_numpy, by_outputs)))
    theirs = {
        "input": network.input.weight.grad.T,
        "input_bias": network.input.bias.grad,
        "states": 2 * network.states.weight.grad.T,
        "taps": torch.stack([block.taps.grad for block in network.blocks]),
        "expand": torch.stack([block.expand.weight.grad.T for block in network.blocks]),
        "reduce": torch.stack([block.reduce.weight.grad.T for block in network.blocks]),
    }
    assert np.allclose(run.scores, outputs[0].detach(), atol=1e-2)
    assert ours.keys() == theirs.keys()
    for name, gradient in theirs.items():
        assert np.abs(ours[name] - gradient.numpy()).max() < 1e-3 * gradient.abs().max(), name
