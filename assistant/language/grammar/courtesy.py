"""The polite words that may stand around the sentences of any grammar."""

from assistant.language.grammar.lists import Symbol

Words = tuple[str, ...]

_REQUESTS = ("could you", "can you", "would you", "will you")
_WISHES = ("i'd like to", "i would like to", "i'd like you to", "i would like you to")
_THANKS = ("please", "thanks", "thank you")


def _phrases(*texts: str) -> tuple[Words, ...]:
    """The shortest first, since a grammar's own words take precedence."""
    return tuple(sorted((tuple(text.split()) for text in texts), key=len))


GREETINGS = _phrases("hey", "okay")  # before the name
OPENERS = _phrases(
    "please",
    *_REQUESTS,
    *(f"{request} please" for request in _REQUESTS),
    *(f"please {request}" for request in _REQUESTS),
    *_WISHES,
    "help me",
    "can you help me",
)
CLOSERS = _phrases(*_THANKS, "for me", *(f"for me {thanks}" for thanks in _THANKS), "please thanks")

# Each use costs this much in the search, so that courtesy does not soak up other sounds.
COST_NATS = 2.0


def add_phrases(arcs: list[dict[Symbol, int]], phrases: tuple[Words, ...]) -> tuple[int, set[int]]:
    """Add a prefix tree of the phrases to a graph. Return its root and its final states."""
    root, ends = len(arcs), set()
    arcs.append({})
    for phrase in phrases:
        state = root
        for word in phrase:
            if word not in arcs[state]:
                arcs[state][word] = len(arcs)
                arcs.append({})
            state = arcs[state][word]
        ends.add(state)
    return root, ends
