"""Each judge of the whole tasks fails the starting state, passes a right result and sees a slip."""

from dataclasses import replace
from email.message import EmailMessage

import pytest

from benchmarks.whole_tasks.documents import write_sheet, write_text
from benchmarks.whole_tasks.judges import Evidence, faults
from benchmarks.whole_tasks.pages import Request
from benchmarks.whole_tasks.starts import git, lay_out
from benchmarks.whole_tasks.wording import blind_tasks, looked_up_tasks

# For each task, slips: a text of the right result, and what stands in its place.
SLIPS = {
    "letter": [("Thursday", "Tuesday"), ("bold", "italic"), ("week.", "week"), ("?", "?.")],
    "mail-and-form": [("anna@", "anna at "), ("Brown", "Brown."), ("Family", "Single")],
    "python-and-commit": [("\treturn", "\t\treturn"), ("def", "Def"), ("the total", "it")],
    "spreadsheet": [("Food", "Food."), ("of:=SUM([.B2:.B4])", ""), ("budget", "budget.")],
    "revise-report": [("young ", "young"), ("italic", "bold")],
    "heading-list-export": [('level="1"', 'level="2"'), ("text:list>", "text:section>")],
    "update-stock": [("bold", "italic"), ("Pears", "15")],
    "library-search": [("The Winter Garden Handbook", "Summer Roses"), ("winter", "window")],
    "settings-in-a-tab": [("8", "7"), ("dark", "light")],
    "write-mail": [("peter", "pete"), ("notes", "nodes"), ("morning.", "morning. Send message.")],
    "reply-to-mail": [("susan", "george"), ("happy", "sorry")],
    "file-away": [("invoice", "recipe"), ("taxes", "taxis")],
    "rename-and-trash": [("summary.txt", "summary"), ("rubbish", "poem")],
    "tidy-notes": [("bread", "milk"), ("rent\n", "rent ")],
}


def span(style, text):
    return f'<text:span text:style-name="{style}">{text}</text:span>'


def cell(attributes, text):
    return f"<table:table-cell {attributes}><text:p>{text}</text:p></table:table-cell>"


def mail(to, subject, text):
    message = EmailMessage()
    message["To"], message["Subject"] = to, subject
    message.set_content(text)
    return [message]


def finish(task, evidence, slip=("", "")):
    """Do the task with no application. Each text of the result passes through `s`."""
    folder = evidence.folder

    def s(text):
        return text.replace(*slip)

    def form(page, **fields):
        return Request(page, {name: s(value) for name, value in fields.items()})

    match task:
        case "letter":
            paragraphs = (
                "Dear Mrs. Miller,",
                "The heating in our kitchen has not worked since last week. Could you please "
                f"send someone to repair it {span('bold', 'before the weekend')}?",
                "",
                "I will be at home all day on Thursday. Thank you very much for your help.",
                "Kind regards,",
                "Robert Brown",
            )
            write_text(evidence.home / "Heating.odt", *map(s, paragraphs))
        case "mail-and-form":
            text = "Are you free for lunch on Friday? We could meet at the station."
            fields = {"to": "anna@example.com", "subject": "Lunch on Friday", "message": text}
            booking = {"name": "Robert Brown", "city": "London", "room": "Family"}
            sent = form("mail.example.com/send", **fields)
            return replace(
                evidence, forms=[sent, form("example.com/book", **booking, breakfast="on")]
            )
        case "python-and-commit":
            lines = "def total(prices):\n\tresult=0\n\tfor price in prices:\n\t\tresult += price\n"
            (folder / "prices.py").write_text(s(f"{lines}\treturn result\nprint(total([1,2]))"))
            git(folder, "commit", "--all", "--message", s("Add the total"))
        case "spreadsheet":
            total = cell(s('table:formula="of:=SUM([.B2:.B4])" office:value-type="float"'), 780)
            rows = ("Item", "Cost"), ("Rent", 500), (s("Food"), 200), ("Travel", 80)
            write_sheet(folder / f"{s('budget')}.ods", *rows, ("Total", total))
        case "revise-report":
            roses = "The roses did well this summer. We planted young apples near the gate."
            pond = f"The {span('italic', 'pond needs cleaning')} in spring."
            write_text(folder / "report.odt", "Garden report", s(roses), s(pond))
        case "heading-list-export":
            names = "Passport", "Tickets", "Camera"
            items = "".join(f"<text:list-item><text:p>{n}</text:p></text:list-item>" for n in names)
            heading = '<text:h text:outline-level="1">Packing list</text:h>'
            write_text(folder / "packing.odt", s(heading), s(f"<text:list>{items}</text:list>"))
            (folder / "packing.pdf").write_text("%PDF-1.6")
        case "update-stock":
            top = [cell(s('table:style-name="bold"'), text) for text in ("Fruit", "Count")]
            write_sheet(folder / "stock.ods", top, ("Apples", 12), (s("Pears"), 15), ("Plums", 30))
        case "library-search":
            search = form("library.example.com/search", q="winter garden")
            book = form("library.example.com/reserve", book="The Winter Garden Handbook")
            return replace(evidence, forms=[search, book])
        case "settings-in-a-tab":
            return replace(
                evidence, forms=[form("example.com/apply", theme="dark", brightness="8")]
            )
        case "write-mail":
            parts = "peter@example.com", "Meeting notes", "I will bring the notes tomorrow morning."
            return replace(evidence, mails=mail(*map(s, parts)))
        case "reply-to-mail":
            text = "On 3/2/21 09:00, Susan wrote:\n> Will you come?\nWe would be happy to come."
            parts = "Susan <susan@example.com>", "Re: Dinner on Saturday", text
            return replace(evidence, mails=mail(*map(s, parts)))
        case "file-away":
            (folder / s("taxes")).mkdir()
            (folder / s("invoice.txt")).rename(folder / s("taxes/invoice.txt"))
        case "rename-and-trash":
            (folder / "draft.txt").rename(folder / s("summary.txt"))
            evidence.trash.mkdir()
            (folder / s("rubbish.txt")).rename(evidence.trash / s("rubbish.txt"))
        case "tidy-notes":
            lines = "buy bread\nwater the plants\npay the rent\nBook the train."
            (folder / "notes.txt").write_text(s(lines))
    return evidence


@pytest.fixture
def start(task, tmp_path):
    lay_out(task, folder := tmp_path / "home/Documents")
    return Evidence(folder.parent, folder, tmp_path / "trash")


@pytest.mark.parametrize("task", blind_tasks())
def test_the_start_fails_and_a_right_result_passes(task, start):
    assert faults(task, start)
    assert faults(task, finish(task, start)) == []


@pytest.mark.parametrize(("task", "slip"), [(t, slip) for t in blind_tasks() for slip in SLIPS[t]])
def test_one_slip_fails(task, slip, start):
    assert faults(task, finish(task, start, slip))


@pytest.mark.parametrize("task", ["write-mail", "library-search"])
def test_sending_twice_fails(task, start):
    once = finish(task, start)
    assert faults(task, replace(once, forms=once.forms * 2, mails=once.mails * 2))


def test_each_looked_up_task_differs_from_its_blind_wording():
    assert all(task != blind_tasks()[name] for name, task in looked_up_tasks().items())
