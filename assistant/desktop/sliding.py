"""Moves a slider, and reads back where it went."""

import math

from assistant.desktop.controls import Control, SliderValue
from assistant.desktop.drivers import MAX_PRESSES
from assistant.desktop.guard import Guard
from assistant.support.errors import DesktopError
from assistant.support.waiting import wait_until

_MOVING_SECONDS, _RESTING_SECONDS = 1.0, 0.2
_USUAL_STEPS = 100  # A slider that tells no step of its own is given this many.


class Slider:
    def __init__(self, guard: Guard, control: Control) -> None:
        self._guard, self._control, self._driver = guard, control, guard.desktop.controls

    def step(self, steps: int) -> float:
        """Move it by the steps of its own arrow keys, to the right or up. Gives its value."""
        before = self._read()
        if before.value == (before.highest if steps > 0 else before.lowest):
            raise DesktopError("The slider is at its end.")
        if self._driver.give_focus(self._control):
            is_upright = self._control.box[3] > self._control.box[2]
            keys = ("down", "up") if is_upright else ("left", "right")
            self._guard.press(keys[steps > 0], abs(steps))
        else:
            step = before.step or (before.highest - before.lowest) / _USUAL_STEPS
            value = min(before.highest, max(before.lowest, before.value + steps * step))
            self._driver.set_slider_value(self._control, value)
        if (value := self._value_after(before.value)) == before.value:
            raise DesktopError("The slider did not move.")
        return value

    def move_to(self, value: float, is_percent: bool) -> float:
        """Gives the value that it took, which is the nearest that it allows."""
        now = self._read()
        value = now.lowest + (now.highest - now.lowest) * value / 100 if is_percent else value
        if not now.lowest <= value <= now.highest:
            raise DesktopError(f"The slider goes from {now.lowest:g} to {now.highest:g}.")
        if math.isclose(value, now.value):
            return now.value
        self._driver.set_slider_value(self._control, value)
        if (reached := self._value_after(now.value)) != now.value:
            return reached
        # A slider that a page has made itself moves only by its keys.
        reached = self.step(1 if value > now.value else -1)
        steps = round((value - reached) / abs(reached - now.value))
        return self.step(max(-MAX_PRESSES, min(MAX_PRESSES, steps))) if steps else reached

    def _read(self) -> SliderValue:
        return self._driver.slider_value(self._control)

    def _value_after(self, before: float) -> float:
        """Its value once it has left the old one and come to rest."""
        value, seconds = before, _MOVING_SECONDS
        for _ in range(_USUAL_STEPS):
            if not self._leaves(value, seconds):
                break
            value, seconds = self._read().value, _RESTING_SECONDS
            self._guard.is_unchecked = False
        return value

    def _leaves(self, value: float, seconds: float) -> bool:
        return wait_until(lambda: self._read().value != value, seconds)
