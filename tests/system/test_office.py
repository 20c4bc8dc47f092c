"""The packs for Writer and Calc, in LibreOffice itself. They are judged by the saved file."""

import zipfile
from pathlib import Path
from xml.etree import ElementTree

import pytest
from applications import read_sheet
from helpers import until

pytestmark = pytest.mark.slow


def attributes(element):
    return {name.rpartition("}")[2]: value for name, value in element.attrib.items()}


def saved(work, path):
    before = path.stat().st_mtime_ns
    work.do("save the document" if path.suffix == ".fodt" else "save the sheet")
    until(lambda: path.stat().st_mtime_ns != before and b"</office:document>" in path.read_bytes())
    return ElementTree.parse(path)


def look_of(tree, text):
    """The style's name and the direct formatting of the paragraph or cell with this text."""
    styles = {attributes(style)["name"]: style for style in tree.iterfind(".//{*}style")}
    blocks = (e for tag in ("table-cell", "h", "p") for e in tree.iterfind(f".//{{*}}{tag}"))
    block = next(e for e in blocks if "".join(e.itertext()).strip() == text)
    found = {}
    for name in filter(None, (attributes(each).get("style-name") for each in block.iter())):
        for part in styles[name].iter():
            found |= attributes(part)
    return found


def test_a_letter_is_written_and_saved_in_a_few_utterances(work):
    work.prepare_office()
    work.do("open writer")
    work.wait_for("prose", 60)
    work.do("start dictation", "Refund request", "make that the title", "new line")
    work.do("Save as much as you can.", "new line", "bullet list", "Kettle", "next item", "Toaster")
    work.do("end list", "Yours sincerely", "save as Refund letter.", "export as pdf called Refund")
    (letter,) = Path.home().rglob("Refund*.odt")
    assert letter.name == "Refund letter.odt"
    assert letter.with_name("Refund.pdf").read_bytes().startswith(b"%PDF")
    tree = ElementTree.fromstring(zipfile.Path(letter, "content.xml").read_bytes())
    paragraphs = ["".join(p.itertext()) for p in tree.iterfind(".//{*}p")]
    assert paragraphs == [
        *("Refund request", "Save as much as you can.", "Kettle", "Toaster", "Yours sincerely")
    ]
    assert len(tree.findall(".//{*}list-item")) == 2

    work.do("save as a word document called Copy")
    assert zipfile.is_zipfile(letter.with_name("Copy.docx"))
    work.do("stop dictation", "new document", "dictate more")
    assert "keep format" in work.say("save as other dot docx")
    work.do("keep format")
    until(letter.with_name("other.docx").exists)
    work.do("new spreadsheet", "switch to writer")
    work.sees("other.docx")
    work.do("switch to calc", "save as")
    work.wait_for("line")
    work.do("call it sums")
    until(letter.with_name("sums.ods").exists)


def test_writer_formats_and_inserts(work):
    lines = "Part", "Plain", "Middle", "Wide", "Large", "Small", "One", "Two", "Milk and milk"
    work.office("notes.fodt", "".join(f"<text:p>{line}</text:p>" for line in lines))
    work.wait_for("prose", 60)
    for commands in (
        ["heading two"],
        ["heading one", "body text", "indent that", "indent that", "outdent that"],
        ["center that", "align right", "undo that"],
        ["justify that", "double spacing"],
        ["select this line", "font size twenty", "make that bigger", "press end"],
        ["select this line", "make that smaller", "press end"],
        ["bullet points", "start numbering", "numbered list"],
        ["start numbering", "remove numbering"],
    ):
        work.do(*commands, "press down")
    work.do("replace all milk with tea", "go to the bottom", "add a comment saying too sweet")
    work.do("page break", "insert the page number", "new line")
    work.do("insert a table with three columns and two rows", "next cell", "next cell")
    work.do("previous cell", "dictate Inside", "insert a row", "add a row", "insert a column")
    work.do("press down", "delete this row", "press left", "delete this column")
    tree = saved(work, work.folder / "notes.fodt")

    assert look_of(tree, "Part")["name"] == "Heading_20_2"
    assert look_of(tree, "Plain")["parent-style-name"] == "Text_20_body"
    assert look_of(tree, "Plain")["margin-left"].startswith(("0.49", "1.25"))
    assert look_of(tree, "Middle")["text-align"] == "center"
    assert look_of(tree, "Wide").items() >= {"text-align": "justify", "line-height": "200%"}.items()
    assert [look_of(tree, line)["font-size"] for line in ("Large", "Small")] == ["22pt", "10pt"]
    assert ["".join(e.itertext()).strip() for e in tree.iterfind(".//{*}list-item")] == ["One"]
    text = "".join(tree.find(".//{*}body").itertext())
    assert "tea and tea" in text and "Too sweet" in "".join(
        tree.find(".//{*}annotation").itertext()
    )
    assert tree.find(".//{*}page-number").text == "2"
    rows = [
        ["".join(c.itertext()).strip() for c in row] for row in tree.iterfind(".//{*}table-row")
    ]
    assert (len(rows), len(rows[0]), rows[0][1]) == (3, 3, "Inside")

    for command, title in [
        ("word count", "Word Count"),
        ("find and replace", "Find and Replace"),
        ("open a file", "Open"),
        ("print this", "Print"),
        ("export as pdf", "Export"),
    ]:
        work.do(command)
        work.sees(title, 20)
        work.do("press escape")
        work.sees("notes.fodt", 20)


def test_scratching_a_phrase_gives_its_cell_the_old_value_back(work):
    work.calc([["Fruit", "Count"]])
    work.do("start dictation", "hello", "there", "scratch that", "scratch that", "next cell")
    work.do("twelve, next cell", "scratch that", "next row", "Pears")
    saved(work, path := work.folder / "sheet.fods")
    assert read_sheet(path) == {"A1": "Fruit", "B1": "Count", "A2": "Pears"}


def test_a_sheet_is_filled_summed_and_formatted(work):
    work.calc([["Item", "Count", "Price", "Total"], ["Carpet", 2, 30]])
    work.do("go to cell d two", "b two times c two", "go to alpha three", "start dictation")
    work.do("Car, next cell", "four, next cell", "ten, next row", "Sum")
    assert "next cell" in work.say("sum b two to b three")  # It would replace "Sum".
    work.do("next cell", "sum b two to b three", "next cell", "average of c two through c three")
    work.do("stop dictation", "fill down d two to d three", "go to d four", "auto sum")
    work.do("format as currency", "bold row one", "go to cell a b one", "dictate far")
    work.do("go to f one", "equals d two minus d three plus one", "next row")
    work.do("divide c three by d three", "format as percent", "cell down", "multiply b two by five")
    work.do("italicize that", "go right two cells", "dictate gone", "delete that", "previous row")
    work.do("maximum of c two to c three", "copy that", "next row", "dictate open")
    tree = saved(work, path := work.folder / "sheet.fods")
    rows = {
        **{"A1": "Item", "B1": "Count", "C1": "Price", "D1": "Total"},
        **{"A2": "Carpet", "B2": "2", "C2": "30", "D2": "60"},
        **{"A3": "Car", "B3": "4", "C3": "10", "D3": "40"},
        **{"A4": "Sum", "B4": "6", "C4": "20", "D4": "$100.00"},
    }
    others = {"AB1": "far", "F1": "21", "F2": "25.00%", "F3": "10", "H2": "30", "H3": "open"}
    assert read_sheet(path) == rows | others
    assert look_of(tree, "25.00%") and b'font-weight="bold"' in path.read_bytes()

    work.do("clear f one to a b three", "select a two to d three", "sort ascending")
    work.do("go to b two", "insert a row", "insert a row below", "delete row three", "go to b one")
    work.do("insert a column", "insert a column after", "delete column c", "go to b one")
    work.do("delete this column", "go to a two", "delete this row", "go to d one", "clear that")
    work.do("select c one to d one", "fill right", "go to a one", "fit the column", "new sheet")
    work.do("rename the sheet to Plans", "previous sheet", "next sheet", "dictate second")
    work.do("export as pdf called Figures")
    saved(work, path)
    swapped = {f"{x}{y}": rows[f"{x}{5 - y}"] for x in "ABCD" for y in (2, 3)}
    assert read_sheet(path) == rows | swapped | {"D1": "Price"}
    assert read_sheet(path, 1) == {"A1": "second"} and b'table:name="Plans"' in path.read_bytes()
    assert [*Path.home().rglob("Figures.pdf"), *work.folder.glob("Figures.pdf")]
