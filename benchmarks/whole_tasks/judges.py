"""Whether each task was done. A judge sees only files, mails and requests, and never Harken."""

import ast
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from email.message import EmailMessage
from email.utils import getaddresses
from pathlib import Path
from typing import TypeAlias
from zipfile import BadZipFile

from benchmarks.whole_tasks.documents import Cell, read_sheet, read_text
from benchmarks.whole_tasks.pages import Request
from benchmarks.whole_tasks.starts import git
from benchmarks.whole_tasks.texts import Kind, reads_as, words

Faults: TypeAlias = Iterator[str]
PROGRAM = """def total(prices):
    result = 0
    for price in prices:
        result += price
    return result
print(total([1, 2]))
"""
LETTER = (
    "Dear Mrs Miller,",
    "The heating in our kitchen has not worked since last week. "
    "Could you please send someone to repair it before the weekend?",
    "I will be at home all day on Thursday. Thank you very much for your help.",
    "Kind regards,",
    "Robert Brown",
)


@dataclass(frozen=True)
class Evidence:
    home: Path  # A new document may be saved anywhere in it.
    folder: Path  # It holds the files with which the task started.
    trash: Path
    forms: Sequence[Request] = ()
    mails: Sequence[EmailMessage] = ()


def faults(task: str, evidence: Evidence) -> list[str]:
    """What is wrong with the result. The task is done if nothing is."""
    try:
        return list(_JUDGES[task](evidence))
    except (OSError, BadZipFile, SyntaxError) as error:
        return [str(error)]


def _letter(evidence: Evidence) -> Faults:
    paragraphs = read_text(_saved(evidence.home, "heating.odt"))
    yield from _prose([paragraph.text for paragraph in paragraphs], LETTER)
    yield from _equal("bold", words(" ".join(p.bold for p in paragraphs)), "before the weekend")


def _mail_and_form(evidence: Evidence) -> Faults:
    mail = {"to": "anna@example.com", "subject": "Lunch on Friday"}
    message = "Are you free for lunch on Friday? We could meet at the station."
    booking = {"name": "Robert Brown", "city": "London", "room": "Family", "breakfast": "on"}
    yield from _form(evidence, "mail.example.com/send", mail, message)
    yield from _form(evidence, "example.com/book", booking)


def _python_and_commit(evidence: Evidence) -> Faults:
    message = git(evidence.folder, "log", "-1", "--format=%B")
    yield from _equal("message", words(message), "add the total")
    program = git(evidence.folder, "show", "HEAD:prices.py")
    if ast.dump(ast.parse(program)) != ast.dump(ast.parse(PROGRAM)):
        yield f"the committed program is {program!r}"


def _spreadsheet(evidence: Evidence) -> Faults:
    cells = read_sheet(_saved(evidence.home, "budget.ods"))
    yield from _table(cells, "Item Cost", "Rent 500", "Food 200", "Travel 80", "Total 780")
    if "B5" in cells:
        yield from _equal("formula", words(cells["B5"].formula), "of sum b2 b4")


def _revise_report(evidence: Evidence) -> Faults:
    paragraphs = read_text(evidence.folder / "report.odt")
    wanted = [
        "Garden report",
        "The roses did well this summer. We planted young apples near the gate.",
        "The pond needs cleaning in spring.",
    ]
    if (texts := [paragraph.text.strip() for paragraph in paragraphs]) != wanted:
        yield f"the paragraphs are {texts}"
    italic = words(" ".join(paragraph.italic for paragraph in paragraphs))
    yield from _equal("italic", italic, "pond needs cleaning")


def _heading_list_export(evidence: Evidence) -> Faults:
    paragraphs = read_text(evidence.folder / "packing.odt")
    items = [(text, 0, True) for text in ("Passport", "Tickets", "Camera")]
    found = [(p.text, p.heading_level, p.is_in_list) for p in paragraphs]
    if found != [("Packing list", 1, False), *items]:
        yield f"the paragraphs, their levels and whether they are listed are {found}"
    if not (evidence.folder / "packing.pdf").read_bytes().startswith(b"%PDF"):
        yield "packing.pdf is not a PDF"


def _update_stock(evidence: Evidence) -> Faults:
    cells = read_sheet(evidence.folder / "stock.ods")
    yield from _table(cells, "Fruit Count", "Apples 12", "Pears 15", "Plums 30")
    yield from _equal("bold", [name for name, cell in cells.items() if cell.is_bold], "A1 B1")


def _library_search(evidence: Evidence) -> Faults:
    if not any(
        reads_as(f.fields.get("q", ""), "winter garden", Kind.FIELD) for f in evidence.forms
    ):
        yield "there was no search for winter garden"
    book = {"book": "The Winter Garden Handbook"}
    yield from _form(evidence, "library.example.com/reserve", book)


def _settings_in_a_tab(evidence: Evidence) -> Faults:
    return _form(evidence, "example.com/apply", {"theme": "dark", "brightness": "8"})


def _write_mail(evidence: Evidence) -> Faults:
    sentence = "I will bring the notes tomorrow morning."
    return _mail(evidence, "peter@example.com", "Meeting notes", sentence)


def _reply_to_mail(evidence: Evidence) -> Faults:
    sentence = "We would be happy to come."
    return _mail(evidence, "susan@example.com", "Re: Dinner on Saturday", sentence)


def _file_away(evidence: Evidence) -> Faults:
    kept = {name: name for name in ("recipe.txt", "poem.txt")}
    return _files(evidence.folder, {"taxes": "", "taxes/invoice.txt": "invoice.txt", **kept})


def _rename_and_trash(evidence: Evidence) -> Faults:
    yield from _files(evidence.folder, {"summary.txt": "draft.txt", "poem.txt": "poem.txt"})
    yield from _files(evidence.trash, {"rubbish.txt": "rubbish.txt"})


def _tidy_notes(evidence: Evidence) -> Faults:
    lines = (evidence.folder / "notes.txt").read_text().strip().splitlines()
    return _prose(lines, ("buy bread", "water the plants", "pay the rent", "book the train"))


def _saved(home: Path, name: str) -> Path:
    for path in home.rglob("*.od?"):
        if path.name.casefold() == name:
            return path
    raise FileNotFoundError(f"no {name} was saved, but {[p.name for p in home.rglob('*.od?')]}")


def _equal(what: str, found: Sequence[str], wanted: str) -> Faults:
    if list(found) != wanted.split():
        yield f"the {what} is {' '.join(found)!r}, and not {wanted!r}"


def _prose(found: Sequence[str], wanted: Sequence[str]) -> Faults:
    """Each sentence is judged alone, so that a lost mark between two of them counts."""
    got, meant = (
        [re.split(r"(?<=[.?])(?<!Mrs\.)\s+", text.strip()) for text in texts]
        for texts in (found, wanted)
    )
    if list(map(len, got)) != list(map(len, meant)) or not all(
        reads_as(sentence, right, Kind.PROSE)
        for sentences, rights in zip(got, meant, strict=True)
        for sentence, right in zip(sentences, rights, strict=True)
    ):
        yield f"the text is {list(found)}"


def _table(cells: Mapping[str, Cell], *rows: str) -> Faults:
    wanted = {
        f"{column}{number}": (text.casefold(), text.isdigit())
        for number, row in enumerate(rows, 1)
        for column, text in zip("AB", row.split(), strict=True)
    }
    if {name: (cell.text.casefold(), cell.is_number) for name, cell in cells.items()} != wanted:
        yield f"the cells are { {name: cell.text for name, cell in cells.items()} }"


def _form(evidence: Evidence, page: str, wanted: Mapping[str, str], message: str = "") -> Faults:
    if len(sent := [form.fields for form in evidence.forms if form.page == page]) != 1:
        yield f"{page} got {len(sent)} requests"
        return
    fields = dict(sent[0])
    if message:
        yield from _prose([fields.pop("message", "")], [message])
    if fields.keys() != wanted.keys() or not all(
        reads_as(fields[name], value, Kind.FIELD) for name, value in wanted.items()
    ):
        yield f"{page} got {fields}"


def _mail(evidence: Evidence, to: str, subject: str, sentence: str) -> Faults:
    if len(evidence.mails) != 1:
        yield f"{len(evidence.mails)} mails were sent"
        return
    (mail,) = evidence.mails
    addresses = [address.lower() for _, address in getaddresses(mail.get_all("To", []))]
    yield from _equal("recipient", addresses, to)
    if not reads_as(str(mail["Subject"]), subject, Kind.FIELD):
        yield f"the subject is {mail['Subject']!r}"
    body = mail.get_body(("plain",))
    lines = str(body.get_content()).splitlines() if body else []
    own = [line for line in lines if not re.match(r">|On .* wrote:", line)]
    yield from _prose([" ".join(own)], [sentence])


def _files(folder: Path, wanted: Mapping[str, str]) -> Faults:
    """`wanted` has each file's text by its path, and nothing for a folder."""
    found = {
        path.relative_to(folder).as_posix().casefold(): "" if path.is_dir() else path.read_text()
        for path in folder.rglob("*")
    }
    if found != wanted:
        yield f"{folder.name} holds {found}"


_JUDGES: dict[str, Callable[[Evidence], Faults]] = {
    "letter": _letter,
    "mail-and-form": _mail_and_form,
    "python-and-commit": _python_and_commit,
    "spreadsheet": _spreadsheet,
    "revise-report": _revise_report,
    "heading-list-export": _heading_list_export,
    "update-stock": _update_stock,
    "library-search": _library_search,
    "settings-in-a-tab": _settings_in_a_tab,
    "write-mail": _write_mail,
    "reply-to-mail": _reply_to_mail,
    "file-away": _file_away,
    "rename-and-trash": _rename_and_trash,
    "tidy-notes": _tidy_notes,
}
