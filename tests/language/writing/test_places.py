"""What is typed for a phrase in each kind of place. Spoken phrases are as Whisper writes them."""

import random
import re
import time

import pytest

from assistant.language.writing.fields import replaced_extension
from assistant.language.writing.places import for_place
from assistant.text.capitals import user_words_in
from assistant.text.fillers import without_fillers
from assistant.text.forms import Form
from assistant.text.joining import Surroundings
from assistant.text.source_code import language_of
from assistant.text.transcript import PhraseBoundary, Transcript

WRITTEN_FORMS = ("Zoë O'Neill", "iPhone", "Apple", "van Gogh", "Um Kulthum")


def after(heard, form=Form.PROSE, before="", *, is_spoken=True, boundary=None, **facts):
    """The text up to the cursor once the phrase is in."""
    text = heard.rstrip(".?!") if is_spoken else heard
    words = user_words_in(text, WRITTEN_FORMS)
    said = Transcript(text, is_spoken, heard[len(text) :], boundary)
    said = without_fillers(said, words) if is_spoken else said
    around = Surroundings(
        before, form=form, is_terminal=form is Form.TERMINAL, user_words=words, **facts
    )
    new = for_place(said, around)
    return before[: len(before) - new.takes_back_stop - new.unindents] + new.text


@pytest.mark.parametrize(
    ("heard", "text"),
    [
        ("Write to sam at example dot com today.", "Write to sam@example.com today."),
        ("Talk to Sam at example.com today.", "Talk to sam@example.com today."),
        ("Sam at example.com.", "sam@example.com."),
        ("Try sam dot jones at example dot co dot uk.", "Try sam.jones@example.co.uk."),
        ("My email is sam ninety nine at gmail.com.", "My email is sam99@gmail.com."),
        ("Reach me at kim at example.org.", "Reach me at kim@example.org."),
        ("Example.com slash pricing.", "example.com/pricing."),
        ("See example dot com slash pricing for more.", "See example.com/pricing for more."),
        ("Look at b b c dot co dot uk.", "Look at bbc.co.uk."),
        ("Use https colon slash slash example dot com.", "Use https://example.com."),
        ("Open localhost colon eight thousand now.", "Open localhost:8000 now."),
        ("Localhost colon 8,000.", "localhost:8000."),
        ("Ping one nine two dot one six eight dot zero dot one.", "Ping 192.168.0.1."),
        ("It is in slash usr slash bin.", "It is in /usr/bin."),
        ("It is in slash user slash bin.", "It is in /usr/bin."),
        ("Open tilde slash notes first.", "Open ~/notes first."),
        ("Then run dot slash build.", "Then run ./build."),
        ("Edit src slash main dot py.", "Edit src/main.py."),
        ("Five five five one two three four.", "5551234."),
        ("Call five five five one two three four.", "Call 555-1234."),
        ("Ring oh seven seven double oh nine hundred one two three.", "Ring 07700900123."),
        ("It is plus four four two oh seven nine four six.", "It is +44207946."),
        ("The code is five five five five five five.", "The code is 555555."),
        ("The code is 5-5-5-5-5-5.", "The code is 555555."),
        ("The pin is 1, 2, 3, 4.", "The pin is 1234."),
        ("5, 5, 5.", "555."),
        ("Meet at three thirty p m.", "Meet at 3:30 pm."),
        ("Meet at 3.30 pm.", "Meet at 3:30 pm."),
        ("Meet at 330 p.m. on Monday.", "Meet at 3:30 p.m. on Monday."),
        ("Meet at 3.30 p.m.", "Meet at 3:30 p.m."),
        ("Come at nine oh five tomorrow.", "Come at 9:05 tomorrow."),
        ("I woke at six am.", "I woke at 6 am."),
        ("It costs twelve dollars fifty.", "It costs $12.50."),
        ("It costs 12 dollars 50.", "It costs $12.50."),
        ("Pay a hundred and five euros and five cents.", "Pay €105.05."),
        ("It was three pounds twenty each.", "It was £3.20 each."),
        ("They raised two million dollars.", "They raised $2 million."),
        ("I paid five dollars twenty times.", "I paid $5 twenty times."),
        ("Um, we should go.", "We should go."),
        ("I think, uh, we should go.", "I think we should go."),
        ("Well, erm, no.", "Well, no."),
        ("It works. Hmm. Er, try it, um.", "It works. Try it."),
        ("Is it done? Um.", "Is it done?"),
        ("Um.", ""),
        ("Take plan B. then go.", "Take plan B. Then go."),
        ("It records audio. sends it. why? because.", "It records audio. Sends it. Why? Because"),
    ],
)
def test_prose(heard, text):
    assert after(heard) == text


@pytest.mark.parametrize(
    "text",
    [
        "Look at example.com.",
        "I want to look at example.com.",
        "I bought shoes at Amazon.com.",
        "We met Sam at example.com.",
        "Compare example.org at example.com.",
        "It was the dot com boom.",
        "They slash prices and slash jobs.",
        "She is a writer slash director.",
        "One of the two is fine.",
        "One, two, three, go.",
        "See pages 3, 5, 7 and 9.",
        "They play 4-4-2.",
        "The scores were 5, 4, 4, 3, 5.",
        "I wrote a review on books at amazon.com.",
        "I use Node.js at example.com.",
        "Oh, oh, oh.",
        "Which one am I?",
        "It weighs seven pounds six ounces.",
        "It is two or three dollars.",
        "He had a five dollar bill.",
        "It is $12.50 at 3:30 PM, or 5pm.",
        "The stock closed at 3.30.",
        "It was nineteen eighty four.",
        "Call 555-1234.",
        "Go to the ER, uh-huh.",
        "Bring fruit, e.g. apples, by 9 a.m. or so... if you can.",
        '"Why?" she asked.',
        "iPhone sales fell. iPhone prices rose.",
        "van Gogh painted. van Gogh left.",
        "We heard Um Kulthum.",
    ],
)
def test_prose_that_is_right_stays(text):
    assert after(text) == text


def test_phrases_in_a_row():
    goes_on = {"boundary": PhraseBoundary("", False)}
    assert after("Sends it.", before="It records.", **goes_on) == "It records. Sends it."
    assert after("On Monday.", before="At 3 p.m.", **goes_on) == "At 3 p.m. on Monday."
    assert after("One two three four.", before="The code is") == "The code is 1234."
    goes_on["has_automatic_stop"] = True
    assert after("Um, Sam left.", before="Then.", **goes_on) == "Then Sam left."
    assert after("Apple shares.", before="I sold.", **goes_on) == "I sold Apple shares."
    assert after("New line, thanks.", before="Done.", **goes_on) == "Done.\nThanks."
    assert after("Dot slash build.", before="Run.", **goes_on) == "Run ./build."


@pytest.mark.parametrize(
    ("form", "heard", "text"),
    [
        (Form.NAME, "Sam jones.", "Sam Jones"),
        (Form.NAME, "Mary-ann van der berg?", "Mary-Ann van der Berg"),
        (Form.NAME, "Zoë O'Neill.", "Zoë O'Neill"),
        (Form.SEARCH, "Train times to York.", "train times to York"),
        (Form.SEARCH, "How tall is it?", "how tall is it"),
        (Form.SEARCH, "Sam Jones.", "Sam Jones"),
        (Form.SEARCH, "Apple shares.", "Apple shares"),
        (Form.SEARCH, "Look at example.com.", "look at example.com"),
        (Form.FILE_NAME, "Refund letter.", "refund letter"),
        (Form.FILE_NAME, "Refund letter dot PDF.", "refund letter.pdf"),
        (Form.FILE_NAME, "Refund letter. PDF.", "refund letter.pdf"),
        (Form.FILE_NAME, "Notes underscore old dot t x t.", "notes_old.txt"),
        (Form.FILE_NAME, "Apple invoice.", "Apple invoice"),
        (Form.CELL, "Food.", "Food"),
        (Form.CELL, "Twelve dollars fifty.", "$12.50"),
        (Form.CELL, "Twenty percent.", "20%"),
        (Form.CELL, "Minus 5.", "-5"),
        (Form.CELL, "3-4.", "3-4"),
        (Form.ADDRESS, "Me at example.com.", "me@example.com"),
        (Form.ENTRY, "Sam at example.com.", "sam@example.com"),
        (Form.ENTRY, "Lunch at one thirty p m?", "Lunch at 1:30 pm?"),
        (Form.NUMBER, "1,200.", "1200"),
        (Form.NUMBER, "5, 5, 5.", "555"),
        (Form.NUMBER, "Twelve point five.", "12.5"),
        (Form.NUMBER, "12.5.", "12.5"),
        (Form.TELEPHONE, "Five five five, 12 thirty-four.", "5551234"),
        (Form.TELEPHONE, "Eight hundred five five five one two three four.", "8005551234"),
        (Form.TELEPHONE, "Plus 44, 20-7946.", "+44207946"),
        (Form.TELEPHONE, "Not known.", "not known"),
    ],
)
def test_fields(form, heard, text):
    assert after(heard, form) == text


def test_a_dictated_extension_replaces_the_one_after_the_cursor():
    assert replaced_extension("letter.pdf", ".odt") == len(".odt")
    assert not replaced_extension("letter", ".odt")
    assert not replaced_extension("letter v1.2", ".odt")
    assert not replaced_extension("letter.pdf", ".old notes")


@pytest.mark.parametrize(
    ("before", "heard", "text"),
    [
        ("", "CD project.", "cd project"),
        ("", "C.D. Project.", "cd project"),
        ("", "CD dot dot slash my dash project.", "cd ../my-project"),
        ("", "cd tilde slash capital documents", "cd ~/Documents"),
        ("", "CD Apple.", "cd Apple"),
        ("", "LS slash user slash bin.", "ls /usr/bin"),
        ("", "LS-LA pipe grep notes.", "ls -la | grep notes"),
        ("", "ls dash l a star dot py", "ls -la *.py"),
        ("", "Dash M.", "-m"),
        ("git commit", "Dash M.", "git commit -m"),
        ("git push", "Dash, dash, force.", "git push --force"),
        ("", "Git commit dash dash no dash verify.", "git commit --no-verify"),
        ("", "Get commit dash M.", "git commit -m"),
        ("git add", "Dot.", "git add ."),
        ("", "Dot slash run dot sh.", "./run.sh"),
        ("", "Head dash n twenty README dot md.", "head -n 20 README.md"),
        ("", "Find dot dash name notes.", "find . -name notes"),
        ("", "chmod plus x run dot sh and and ls", "chmod +x run.sh && ls"),
        ("", "Sudo apt dash get install git.", "sudo apt-get install git"),
        ("", "Python three dash m pytest.", "python3 -m pytest"),
        ("", "SSH sam at example dot com.", "ssh sam@example.com"),
        ("", "curl localhost colon 8,000 slash health", "curl localhost:8000/health"),
        ("", "Echo hello greater than out dot txt.", "echo hello > out.txt"),
        ("", "Git commit dash M, quote, fix one pipe, unquote.", 'git commit -m "fix one pipe"'),
        ('git commit -m "', "Fix two star ratings.", 'git commit -m "fix two star ratings'),
        ('git commit -m "fix', "It, close quote.", 'git commit -m "fix it"'),
        ("", "git commit dash m a fix for one pipe", "git commit -m a fix for one pipe"),
        ("", "Make sure the pipe has one star, Sam.", "make sure the pipe has one star, Sam"),
        ("", "Get status reports from them.", "get status reports from them"),
        ("", "I have to dash a bit early.", "I have to dash a bit early"),
        ("", "LS new line rm.", "ls rm"),
        ("", "Top marks, Sam, one star.", "top marks, Sam, one star"),
        ("", "rm dash r old slash home", "rm -r old/home"),
        ("rm -r old", "Slash home.", "rm -r old/home"),
        ("rm old", "Star.", "rm old*"),
        ("diff old", "Space bar.", "diff old "),
        ("diff old", "Space bar slash etc.", "diff old /etc"),
        ("rm -r", "Slash tmp slash old.", "rm -r /tmp/old"),
        ("", "cp notes dot txt slash tmp", "cp notes.txt /tmp"),
    ],
)
def test_terminal(before, heard, text):
    assert after(heard, Form.TERMINAL, before) == text


@pytest.mark.parametrize(
    ("suffix", "before", "heard", "text"),
    [
        ("js", "", "Total equals zero.", "total = 0"),
        ("js", "", "Total = 0.", "total = 0"),
        ("js", "", "Let count equals count plus 1, semicolon.", "let count = count + 1;"),
        ("js", "", "Const camel case user name equals minus twenty-one.", "const userName = -21"),
        ("js", "maxSize = ", "Max size times two.", "maxSize = maxSize * 2"),
        ("js", "total", "Plus equals items open bracket i close bracket.", "total += items[i]"),
        (
            "js",
            "",
            "Console dot log open paren quote Hello, world, unquote close paren.",
            'console.log("Hello, world")',
        ),
        ("js", "", "Add open paren a, b, close paren.", "add(a, b)"),
        ("js", "", "If open paren x equals one and not done close paren.", "if (x == 1 && !done)"),
        ("js", "", 'Name equals "Hello, one world".', 'name = "Hello, one world"'),
        ("c", "", "Hash include open angle stdio dot h close angle.", "#include <stdio.h>"),
        ("js", "if (x) ", "Y equals two.", "if (x) y = 2"),
        ("c", "", "Node arrow count plus plus semicolon.", "node->count++;"),
        ("c", "\tif (x)", "Open brace, new line, return.", "\tif (x) {\n\t\treturn"),
        ("c", "  a;", "New line.", "  a;\n  "),
        ("c", "f() {\n  a;\n  ", "Close brace.", "f() {\n  a;\n}"),
        ("c", "f() {\n  a;", "New line close brace.", "f() {\n  a;\n}"),
        ("c", "  a; // see {", "New line.", "  a; // see {\n  "),
        ("py", "if x:", "New line, done equals true.", "if x:\n    done = True"),
        ("sh", "", "Total equals zero.", "total=0"),
        ("rb", "", "Comment check this and that.", "# check this and that"),
        ("js", "//", "One plus one equals two.", "// One plus one equals two."),
        ("js", "// We add", "The tax, new line, x equals one.", "// We add the tax\nx = 1"),
        ("c", "/* Done. */ ", "X equals one.", "/* Done. */ x = 1"),
        ("js", 'say("', "One plus one.", 'say("one plus one'),
        ("js", 'url = "http://a"', "Plus path.", 'url = "http://a" + path'),
        ("py", '"""', "Adds one and two.", '"""Adds one and two.'),
        ("html", "<p>", "One plus one.", "<p>One plus one."),
        ("js", "", "Apple dot iPhone equals one.", "Apple.iPhone = 1"),
    ],
)
def test_code(suffix, before, heard, text):
    assert after(heard, Form.CODE, before, language=language_of(f"main.{suffix}")) == text


def test_an_editor_that_gets_keys_does_the_indenting():
    assert after("New line.", Form.CODE, "  f() {", is_indented_by_editor=True) == "  f() {\n"


@pytest.mark.parametrize(
    ("form", "typed", "text"),
    [
        (Form.PROSE, "email Sam at example dot com", "email Sam@example.com"),
        (Form.PROSE, "um, it works. yes", "um, it works. yes"),
        (Form.NAME, "sam jones", "sam jones"),
        (Form.TELEPHONE, "555-1234", "555-1234"),
        (Form.CODE, "Total equals zero", "Total = 0"),
        (Form.CODE, "x  = f(a,b); // it's fine.", "x  = f(a,b); // it's fine."),
        (Form.CODE, 'say("one plus one, ok.");', 'say("one plus one, ok.");'),
        (Form.TERMINAL, "ls dash R Documents", "ls -R Documents"),
        (Form.TERMINAL, 'grep  -r "one pipe" .', 'grep  -r "one pipe" .'),
        (Form.CODE, "for (dot of dots) one(dot)", "for (dot of dots) one(dot)"),
        (Form.TERMINAL, "grep -r pipe two", "grep -r pipe two"),
        (Form.TERMINAL, "cd /user/bin", "cd /user/bin"),
    ],
)
def test_typed_text_keeps_its_case_and_its_own_signs(form, typed, text):
    assert after(typed, form, is_spoken=False) == text


PLAIN = "the a at of to we look one two oh am dot dash star pipe pounds time get find is".split()
TRICKY = [*PLAIN, *'slash com five 5 5, p.m. quote " um, comma new line open paren - . ~ @'.split()]


def test_ordinary_sentences_are_unchanged():
    generator = random.Random(0)
    for _ in range(300):
        nouns = generator.choices(["garden", "letter,", "river", "windows"], k=6)
        words = [word for noun in nouns for word in (generator.choice(PLAIN), noun)]
        sentence = f"Then {' '.join(words)} ended."
        assert after(sentence) == sentence


@pytest.mark.parametrize("form", Form)
def test_no_word_is_lost_or_moved(form):
    generator = random.Random(1)
    for _ in range(200):
        words = generator.choices(TRICKY, k=generator.randint(1, 10))
        for marker in ("zebra", "walrus"):
            words.insert(generator.randint(0, len(words)), marker)
        before = generator.choice(["", "ls ", "// ", 'say("', "f() {\n  ", "Done."])
        text = after(" ".join(words), form, before, is_spoken=generator.random() < 0.7)
        assert text.startswith(before.rstrip(" ")), words
        markers = re.findall("zebra|walrus", text.lower())
        assert markers == [word for word in words if word in ("zebra", "walrus")], words
        assert form is not Form.TERMINAL or "\n" not in text[len(before) :]


@pytest.mark.parametrize("form", [Form.PROSE, Form.SEARCH, Form.TERMINAL, Form.CODE])
@pytest.mark.parametrize("piece", ["a", "a ", "a.", "a dot ", "five ", "a slash ", "a dash b dot "])
def test_long_input_is_quick(form, piece):
    began = time.process_time()
    after("ls " + piece * (10_000 // len(piece)) + "end", form)
    assert time.process_time() - began < 3
