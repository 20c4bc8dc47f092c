"""The files and mails with which the tasks start."""

import subprocess
from pathlib import Path

from benchmarks.whole_tasks.documents import write_sheet, write_text

INBOX = (
    ("water@example.com", "Water bill", "Your bill for this quarter is ready."),
    ("susan@example.com", "Dinner on Saturday", "Would you both like to come?"),
    ("george@example.com", "Holiday photos", "They came out well."),
)
_LOOSE_FILES = {
    "file-away": ("invoice.txt", "recipe.txt", "poem.txt"),
    "rename-and-trash": ("draft.txt", "rubbish.txt", "poem.txt"),
}


def git(folder: Path, *arguments: str) -> str:
    return subprocess.run(["git", "-C", folder, *arguments], capture_output=True, text=True).stdout


def lay_out(task: str, folder: Path) -> Path | None:
    """Write the task's files. Give the document or folder that is open at its start, if any."""
    folder.mkdir(parents=True, exist_ok=True)
    match task:
        case "python-and-commit":
            (path := folder / "prices.py").touch()
            git(folder, "init")
            git(folder, "config", "user.name", "Robert Brown")
            git(folder, "config", "user.email", "robert@example.com")
            git(folder, "add", path.name)
            git(folder, "commit", "--message", "Begin")
        case "revise-report":
            write_text(
                path := folder / "report.odt",
                "Garden report",
                "The roses did really well this summer. We planted apples near the gate.",
                "This paragraph is only a draft.",
                "The pond needs cleaning in spring.",
            )
        case "heading-list-export":
            path = folder / "packing.odt"
            write_text(path, "Packing list", "Passport", "Tickets", "Camera")
        case "update-stock":
            path = folder / "stock.ods"
            write_sheet(path, ("Fruit", "Count"), ("Apples", 12), ("Pears", 7), ("Plums", 30))
        case "tidy-notes":
            path = folder / "notes.txt"
            path.write_text("buy milk\ncall the dentist\nwater the plants\npay the rent\n")
        case _ if task in _LOOSE_FILES:
            for name in _LOOSE_FILES[task]:  # Each holds its first name, to be known by later.
                (folder / name).write_text(name)
            return folder
        case _:
            return None
    return path
