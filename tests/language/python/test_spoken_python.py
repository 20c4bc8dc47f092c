import ast

import pytest
from hypothesis import given
from hypothesis import strategies as st

from assistant.language.python import layout
from assistant.language.python.known import KnownNames
from assistant.language.python.statements import fragment, is_mere_talk, is_python, statement
from assistant.text.transcript import Transcript

SOURCE = """
import math
MAX_SIZE = 3
class BankAccount:
    def deposit(self, amount):
        self.items = items
def is_even(n): pass
def fib(n): pass
def add(a, b): pass
def main(): pass
total = name = word = counts = line = 0
"""
LINES = """
def Greet, taking name => def greet(name):
def add numbers with arguments A and B => def add_numbers(a, b):
def is prime that takes n => def is_prime(n):
def area taking width, height equals 2 => def area(width, height=2):
def mean with no arguments => def mean():
def scale taking x y => def scale(x, y):
method init taking owner => def __init__(self, owner):
class savings account extends bank account => class SavingsAccount(BankAccount):
import NumPy as N P => import numpy as np
import OS and sys => import os, sys
from path lib import path => from pathlib import Path
from OS.path import join => from os.path import join
if n mod two equals zero => if n % 2 == 0:
if n is less than or equal to 1 => if n <= 1:
if is even of n and n is greater than max size => if is_even(n) and n > MAX_SIZE:
if word not in counts => if word not in counts:
if name is none => if name is None:
if not items => if not items:
if length of items is 0 => if len(items) == 0:
elif name equals quote Bob unquote => elif name == "Bob":
while True => while True:
for I in range 10 => for i in range(10):
for i in range from one to n plus one => for i in range(1, n + 1):
for key and value in counts dot items => for key, value in counts.items():
for index comma item in enumerate items => for index, item in enumerate(items):
for word in line.split => for word in line.split():
with open of path as f => with open(path) as f:
except value error as error => except ValueError as error:
return A plus B => return a + b
return total divided by len of items => return total / len(items)
return n times fib of n minus one => return n * fib(n - 1)
return fib of n minus 1 plus fib of n minus 2 => return fib(n - 1) + fib(n - 2)
return math dot pi times radius squared => return math.pi * radius ** 2
return open paren a plus b close paren over two => return (a + b) / 2
return string hello comma space plus name => return "hello, " + name
return items at minus one => return items[-1]
return items at one colon three => return items[1:3]
return sum of items divided by three point five => return sum(items) / 3.5
raise value error quote no such name => raise ValueError("no such name")
print total => print(total)
print Hello, world => print("Hello, world")
print "Total", total => print("Total", total)
print add of two and three => print(add(2, 3))
print quote hello open brace name close brace => print(f"hello {name}")
call main => main()
call greet with string world => greet("world")
call sorted with items and reverse equals true => sorted(items, reverse=True)
number of items = zero => number_of_items = 0
max value = twenty five => max_value = 25
start index = max size minus 1 => start_index = MAX_SIZE - 1
self dot owner equals owner => self.owner = owner
total plus equals self dot items at 0 => total += self.items[0]
counts at w = counts dot get w comma zero close paren plus one => counts[w] = counts.get(w, 0) + 1
primes = list of 2, 3, 5 => primes = [2, 3, 5]
seen = an empty list => seen = []
age = int of input of quote Age colon space => age = int(input("Age: "))
account = bank account => account = BankAccount()
items dot append name dot upper => items.append(name.upper())
squares = open bracket x times x for x in items close bracket => squares = [x * x for x in items]
# keep it comma for now => # keep it, for now
"""


@pytest.mark.parametrize("case", LINES.strip().splitlines())
def test_a_spoken_statement(case):
    said, expected = case.split(" => ")
    assert statement(Transcript(said, is_spoken=True), KnownNames(SOURCE)) == expected
    assert is_python(expected)


@pytest.mark.parametrize(
    "line",
    [
        'if __name__ == "__main__":',
        "getValue = max(a[1:], key=len)",
        "def f(a, b=2):",
        "x = -1",
    ],
)
def test_typed_python_stays_as_it_is(line):
    assert statement(Transcript(line), KnownNames()) == line


def test_talk_that_python_could_read_is_no_code():
    lines = "if you_like:", "if total:", "while True:", "return", "return new + 1"
    assert [line for line in lines if is_mere_talk(line, KnownNames(SOURCE))] == ["if you_like:"]


WORDS = (
    "x of taking at , and to equals open paren close bracket quote string 2 dot minus in ( _ the"
)


@given(
    st.sampled_from(["", "def", "if", "for", "print", "call", "import", "class", "from"]),
    st.lists(st.sampled_from(WORDS.split()), max_size=8),
)
def test_any_words_give_one_line(keyword, words):
    said = Transcript(" ".join([keyword, *words]), is_spoken=True)
    assert "\n" not in statement(said, KnownNames(SOURCE)) + fragment(said, KnownNames(SOURCE))


def written(lines, text="", unit="    "):
    for line in lines:
        if line.startswith("end "):
            (start, end), new = layout.end_block(text, len(text), line[4:], unit)
        else:
            (start, end), new = layout.place_line(text, len(text), line, unit)
        text = text[:start] + new + text[end:]
    return text


PROGRAM = """import sys


def kinds(numbers):
    for n in numbers:
        if n < 0:
            continue
        if n:
            if n > 9:
                print(n)
            else:
                print(0)
        else:
            print(1)
    return n


class Box:
    def a(self):
        x = 1

    def b(self):
        try:
            return 1
        except OSError:
            return 2


print(3)"""


@pytest.mark.parametrize("unit", ["    ", "  ", "\t"])
def test_lines_are_indented_and_set_apart(unit):
    lines = [line.strip() for line in PROGRAM.splitlines() if line]
    lines.insert(lines.index("return n"), "end loop")
    lines.insert(-1, "end class")
    assert written(lines, unit=unit) == PROGRAM.replace("    ", unit)
    assert layout.indent_unit(PROGRAM.replace("    ", unit)) == unit
    ast.parse(PROGRAM)


def test_a_line_that_the_editor_has_begun_is_used():
    assert written(["b = 2"], "def f():\n    a = 1\n\t") == "def f():\n    a = 1\n    b = 2"
    assert written(["f()"], "def f():\r\n    a = 1\r\n").endswith("1\r\n\r\n\r\nf()")
    assert layout.place_line("if a:\n    b\nc", 2, "d", "    ") == ((5, 5), "\n    d")
    assert layout.end_block("a = 1", 5, "loop", "    ") is None
