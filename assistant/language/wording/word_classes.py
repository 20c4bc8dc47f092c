"""What loose matching knows of English: which words matter, and which mean the same."""

from functools import lru_cache

from assistant.language.grammar.quantities import NUMBER_WORDS

Words = tuple[str, ...]


def _words(text: str) -> frozenset[str]:
    return frozenset(text.split())


# These carry no meaning of their own in a request, and may be left out or put in.
FILLERS = _words(
    """
    a an the this that these those it it's its my your our me us i i'd i'll i'm i've you u we you'd
    yourself is are am be been being do does will would could can may might must shall should have
    has to for of at in on with as by about over and so just please kindly thanks thank hey hi hello
    okay ok oh um uh well now currently current exactly exact actually really quickly quick like
    want wanna need needing wish gotta let's lets let sorry some there here mind able possible gonna
    needs wants any standard particular overall then also sure that's very much
    """
)
# These say little beside the words that they come with.
LIGHT_WORDS = _words(
    """
    make get give put go going set take move bring tell show say know see hear listen continue
    advance proceed provide share hop jump bump crank look check use using help try come run change
    switch turn adjust keep hit press new one level setting number thing things kind kinds sort
    sorts type types full whole away ahead onto into bit little slightly further window key button
    cursor text computer side half
    """
)
NEGATIONS = _words(
    """
    no not never don't dont doesn't didn't didnt won't can't cannot shouldn't isn't aren't without
    except unless neither nor instead but rather
    """
)
# Words that have an opposite, or that say which, when or how many. None is dropped or guessed.
DECISIVE = NEGATIONS | _words(
    """
    up down off out back forward left right next previous last first all every each other another
    open close start stop play pause resume cancel delete remove add mute unmute undo redo enable
    disable increase decrease more less louder quieter maximize minimize hide from before after
    until if or why who whose where did was were had ago later early late both twice double today
    tomorrow yesterday tonight morning afternoon evening night noon midnight a.m p.m monday tuesday
    wednesday thursday friday saturday sunday weekday weekend january february march april june july
    august september october november december second seconds minute minutes hour hours day days
    week weeks month months year years timezone percent plus minus times point
    """
)
QUESTION_WORDS = _words("what what's which when how")
# A sentence with one of these gives information, and so can answer a question.
INFORMING = QUESTION_WORDS | _words("tell list check")
# The word after one of these belongs to it, as in "from the hall" and "in Paris".
PREPOSITIONS = _words("from to into with by than in at on for of")

# Phrases whose words do not mean what they would alone.
IDIOMS: dict[Words, Words] = {
    tuple(phrase.split()): tuple(plain.split())
    for phrase, _, plain in (
        line.strip().partition(":")
        for line in """
        right now: | right away: | at the moment: | go ahead: | go off: | starting now: | for now:
        from now on: | if you can: | if you would: | if possible: | if you don't mind:
        would you mind: | do you mind: | make sure: | real quick: | let me know:tell me
        i want to know:tell me | i need to know:tell me | i'd like to know:tell me
        i would like to know:tell me | do you know:tell me | look up:tell me | set up:set
        make up:make | put in:set | open up:open | start up:start | fire up:open | boot up:open
        pull up:open | close down:close | close out of:close | move on:move | put on:play
        get rid of:dismiss | time zone:timezone | alarm clock:alarm | mid day:midday
        one alarm:an alarm | one for:another for | another one:another | let me know in:alert me in
        to wake me up: | to wake me: | tell me in:alert me in | counting down:count down
        queued up: | coming up: | what are my:list my | a little bit:a bit | on top:
        for a second: | for a sec: | for a moment: | a notch:a bit | to the front:
        to the foreground: | to clipboard: | to the clipboard: | from clipboard:
        from the clipboard: | the selected text:the selection | the highlighted text:the selection
        of the screen: | back up:up | back down:down | what i just did:that | bring back:reopen
        add up:add | go off in:for | skip over:skip | song after this one:next song | oops:
        song after this:next song | song instead:song | add an alarm:set an alarm
        all the way: | shut down:close | hold on:
        """.replace("\n", "|").split("|")
        if line.strip()
    )
}

# A word of the user's may stand for a word of the grammar's that shares a line with it.
_SYNONYMS = """
    open launch start load
    start begin commence activate
    set create make schedule start
    close quit exit shut
    close dismiss
    cancel delete remove stop dismiss abort
    stop halt pause
    show display list view
    switch turn put flip
    switch change jump go move
    next skip following
    previous last prior
    increase raise boost rise
    decrease lower reduce
    louder higher greater
    quieter softer lower
    mute silence
    volume sound audio speaker speakers
    song track tune
    music playback
    timer countdown
    page site website webpage
    folder directory
    file document
    application app program apps applications programs
    maximize enlarge maximise expand
    snap tile dock
    new blank empty fresh
    whole entire
    press hit tap push
    reopen restore
    undo revert
    bookmark favorite favourite
    minimize minimise hide
    reload refresh
    select highlight
    delete erase
    little bit slightly
    lights lamp lamps lighting
    television tv telly
    mouse pointer cursor
    beginning start
    calculate compute solve
    is equal equals
    time clock
    set initiate
"""
_RELATED: dict[str, set[str]] = {}
for _line in filter(None, map(str.split, _SYNONYMS.splitlines())):
    for _word in _line:
        _RELATED.setdefault(_word, set()).update(_line)


def is_number(word: str) -> bool:
    return (word in NUMBER_WORDS and word != "oh") or any(map(str.isdigit, word))


@lru_cache(maxsize=4096)
def inflections(word: str) -> frozenset[str]:
    """The word's likely other forms, such as "timer" for "timers", and "raise" for "raised"."""
    if len(word) < 3 or word in FILLERS or is_number(word):
        return frozenset()
    stems = {word.removesuffix(ending) for ending in ("s", "'s", "d", "ed", "ing")}
    stems |= {word[:-3] + "e"} if word.endswith("ing") else set()
    return frozenset({stem for stem in stems if len(stem) > 2} | {word + "s"}) - {word}


@lru_cache(maxsize=4096)
def synonyms(word: str) -> frozenset[str]:
    forms = (word, *inflections(word))
    return frozenset(other for form in forms for other in _RELATED.get(form, ())) - {word}


def related(word: str) -> frozenset[str]:
    return inflections(word) | synonyms(word) | {word}
