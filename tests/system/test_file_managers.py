"""The pack for the file managers, in each of them. It is judged by the files that result."""

from pathlib import Path

import pytest
from helpers import until, write

pytestmark = pytest.mark.slow


@pytest.mark.parametrize("app", ["thunar", "nautilus"])
def test_files_are_renamed_moved_and_trashed(work, app):
    folder = Path.home() / "Documents"
    for name in ("draft.txt", "draft notes.txt", "Tax_2024.pdf", "old.txt", "letters/kept.txt"):
        write(folder / name, name)
    (Path.home() / "Downloads").mkdir()
    work.files(app, folder)
    work.wait_for("control")

    def has(*names):
        files = Path.home().glob("D*/**/*.*")
        return sorted(str(path.relative_to(Path.home())) for path in files) == sorted(names)

    work.do("select draft", "rename that to Final report", "new folder called Invoices")
    work.do("move tax to invoices", "rename draft notes to minutes dot md")
    work.do("copy that to downloads", "delete old")
    files = [
        *("Documents/Final report.txt", "Documents/Invoices/Tax_2024.pdf", "Documents/minutes.md"),
        *("Documents/letters/kept.txt", "Downloads/minutes.md"),
    ]
    until(lambda: has(*files))
    assert work.trashed() == ["old.txt"]
    work.do("undo that")
    until((folder / "old.txt").exists)
    work.do("select old", "delete that", "open letters")
    work.sees("letters", 20)
    until(lambda: work.trashed() == ["old.txt"])

    assert "no 'budget'" in work.say("delete budget")
    assert "no folder 'nowhere'" in work.say("move kept to nowhere")
    for command, title in [
        ("parent folder", "Documents"),
        ("go back", "letters"),
        ("go forward", "Documents"),
        ("go to downloads", "Downloads"),
        ("go to the trash", "Trash"),
    ]:
        work.do(command)
        work.sees(title, 20)
    work.do("select all")
    assert "cannot go to the trash" in work.say("delete this file")
    work.sees("Trash", 20)
    assert work.trashed() == ["old.txt"] and has(*files)
