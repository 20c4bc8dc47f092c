"""Praat's TextGrid format."""

from collections.abc import Mapping, Sequence

from assistant.support.units import Seconds

Interval = tuple[Seconds, Seconds, str]


def textgrid(tiers: Mapping[str, Sequence[Interval]], length: Seconds) -> str:
    lines = ['File type = "ooTextFile"', 'Object class = "TextGrid"', "", "xmin = 0"]
    lines += [f"xmax = {length:.3f}", "tiers? <exists>", f"size = {len(tiers)}", "item []:"]
    for number, (name, labelled) in enumerate(tiers.items(), 1):
        intervals = _without_gaps(labelled, round(length, 3))
        lines += [
            f"    item [{number}]:",
            '        class = "IntervalTier"',
            f'        name = "{name}"',
        ]
        lines += [
            "        xmin = 0",
            f"        xmax = {length:.3f}",
            f"        intervals: size = {len(intervals)}",
        ]
        for place, (start, end, text) in enumerate(intervals, 1):
            lines += [f"        intervals [{place}]:", f"            xmin = {start:.3f}"]
            lines += [f"            xmax = {end:.3f}", f'            text = "{text}"']
    return "\n".join(lines) + "\n"


def _without_gaps(labelled: Sequence[Interval], length: Seconds) -> list[Interval]:
    """Praat wants a tier's intervals to tile it."""
    intervals, now = [], 0.0
    for *times, text in (*labelled, (length, length, "")):
        start, end = (min(length, round(float(time), 3)) for time in times)
        intervals += [(now, start, ""), (start, end, str(text))]
        now = end
    return [interval for interval in intervals if interval[0] < interval[1]]
