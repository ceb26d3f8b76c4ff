"""What the notebooks say of the articles, against the rules and against the scans."""

import re

import pytest
from saved import FOLDER, cells_of, every_article, findings_of
from scans import digits, scan, squeezed

# The highest equation number of each article; 07's own are lost.
LAST_EQUATION = {"01": 13, "02": 20, "03": 13, "04": 58, "05": 4, "06": 6}


def faults_of(number):
    return findings_of(number).query("verdict in ['corrected', 'refuted']")


@pytest.mark.parametrize(("number", "last"), LAST_EQUATION.items())
def test_every_numbered_equation_has_a_finding(number, last):
    items, covered = findings_of(number).item, set()
    assert items.is_unique
    for match in filter(None, (re.match(r"\((\d+)\w?\)(?:-\((\d+)\))?", item) for item in items)):
        covered.update(range(int(match[1]), int(match[2] or match[1]) + 1))
    assert covered >= set(range(1, last + 1))


@every_article
def test_every_fault_has_a_kind_and_a_short_quote(number):
    for fault in faults_of(number).itertuples():
        assert fault.kind, fault.item
        assert fault.column or 0 < len(fault.quote) <= 90, fault.item
        assert len(re.findall("[А-яЁё]+", fault.quote)) <= 6, fault.item
        # The command prints the cost of these in a console.
        assert fault.kind == "text" or "$" not in fault.effect, fault.item
        assert fault.kind == "text" or fault.size, fault.item


@every_article
def test_every_erratum_is_written_for_a_reader(number):
    assert not [item for item in findings_of(number).item if item.startswith("text")]
    for fault in faults_of(number).itertuples():
        entry = " ".join([fault.note, fault.printed_form, fault.right_form, fault.effect])
        raw = r"tolerance|largest difference|, computed |\de[-−+]?\d"
        assert not re.search(raw, entry), fault.item


@every_article
def test_no_form_is_typed_apart_from_the_test(number):
    assert not [c["id"] for c in cells_of(number) if re.search(r'forms=|"forms"', c["source"])]


@every_article
def test_every_quote_is_in_the_scan(number):
    text = squeezed("".join(scan(number)))
    assert not [quote for quote in faults_of(number).quote if squeezed(quote) not in text]


@every_article
def test_every_number_called_printed_is_in_the_scan(number):
    text = digits("".join(scan(number)))
    for cell in cells_of(number):
        for output in cell.get("outputs", []):
            shown = "".join(output.get("data", {}).get("text/markdown", ""))
            for value in re.findall(r"\(printed −?([\d.]+)(e−?\d+)?", shown):
                figures = value[0].replace(".", "").strip("0") or "0"
                assert figures in text.replace(".", ""), shown


@pytest.mark.parametrize("path", sorted(FOLDER.glob("printed/*.csv")), ids=lambda path: path.stem)
def test_every_printed_row_is_in_the_scan(path):
    """A row's numbers must stand together in one line of the scan, or in one of its columns."""
    lines = [digits(line) for line in scan(path.name[:2])]
    table = path.read_text(encoding="utf-8").splitlines()
    rows = [line.split(",") for line in table if not line.startswith("#")][1:]
    for key, *values in rows:
        values = [digits(value) for value in values if value]
        if path.name == "05_table.csv":
            assert key + "".join(values) in lines, key
        for value in values:
            assert any(value.lstrip("-") in line for line in lines), (key, value)
    if path.name == "01_table.csv":  # the article sets this table on its side
        for column in [*zip(*rows, strict=True)][1:]:
            assert any("".join(column) in line for line in lines), column
