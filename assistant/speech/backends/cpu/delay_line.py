"""The network's delay line and its gradient, over examples that are laid end to end.

`example_ids` numbers the example of each step, and no tap reaches from one example into another.
"""

from assistant.support.jit import kernel
from assistant.support.units import Floats, Ints


@kernel
def mix(x: Floats, example_ids: Ints, taps: Floats, offsets: Ints, out: Floats) -> None:
    """Write the sum of taps[k] * x[t + offsets[k]]."""
    for t in range(len(x)):
        out[t] = 0
        for tap in range(len(taps)):
            source = t + offsets[tap]
            if 0 <= source < len(x) and example_ids[source] == example_ids[t]:
                for c in range(x.shape[1]):
                    out[t, c] += x[source, c] * taps[tap, c]


@kernel
def correlate(x: Floats, example_ids: Ints, gradient: Floats, offsets: Ints, out: Floats) -> None:
    """Backpropagate the gradient from the output of `mix` to the taps, and add it to `out`."""
    for t in range(len(x)):
        for tap in range(len(out)):
            source = t + offsets[tap]
            if 0 <= source < len(x) and example_ids[source] == example_ids[t]:
                for c in range(x.shape[1]):
                    out[tap, c] += x[source, c] * gradient[t, c]
