"""Large and odd files are read, or refused in plain words."""

import gzip
import tracemalloc
import zipfile

import openpyxl
import pytest

from bayes_fund.errors import InputError
from bayes_fund.readers.opening import sheets, workbooks
from bayes_fund.readers.opening.files import read_toml
from bayes_fund.readers.opening.grids import Budget
from bayes_fund.readers.series import melting, reading
from tests.tables import read, refusal, save

SMALL = [["country", 2030], ["IND", 151e7]]


def test_a_sheets_span_counts_columns_as_a_spreadsheet_does():
    xml = b'<row r="56000"><c r="A56000"><v>1</v></c><c s="1" r="AA56000"><v>1</v></c>'
    assert workbooks._survey(xml + b'<c r="XFD56000" s="2"/></row>').span == 56_000 * 27


def test_far_cells_on_thirty_sheets(tmp_path):
    book = openpyxl.Workbook()
    for k in range(30):
        sheet = book.create_sheet(f"Far {k}")
        sheet["A1"], sheet["Z750000"] = "x", 1
    book.save(tmp_path / "none.xlsx")
    assert "stray cells" in refusal(population=tmp_path / "none.xlsx")
    for row in SMALL:
        book.active.append(row)
    book.save(tmp_path / "far.xlsx")
    found = read(population=tmp_path / "far.xlsx")
    assert found.changed == {"IND"} and "'Far 29'" in found.warnings


def test_a_table_with_a_far_note_is_still_read(tmp_path):
    book = openpyxl.Workbook()
    for row in SMALL:
        book.active.append([*row, "", "", "note"])
    book.active["A500000"] = "Source: ours"
    book.save(tmp_path / "far.xlsx")
    assert read(population=tmp_path / "far.xlsx").changed == {"IND"}


def test_empty_columns_cost_no_memory(tmp_path):
    path = save(tmp_path, "country,year,population" + "," * 16_000 + "\nIND,2030,151e7" * 2000)
    read(population=path)
    tracemalloc.start()
    found, peak = read(population=path), tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert found.changed == {"IND"} and peak < 2000 * 16_000  # under a byte for each empty cell


def test_limits_name_themselves(tmp_path, monkeypatch):
    runs = "run,country,2030\n" + "".join(f"run {k},IND,{151e7 + k}\n" for k in range(50))
    assert "limit of 2,000 columns" in refusal(
        population=save(tmp_path, "country" + ",2030" * 2001)
    )
    assert "a line over the limit" in refusal(population=save(tmp_path, "," * 2**20))
    monkeypatch.setattr(melting, "MAX_VALUES", 10)
    assert "--select" in refusal(population=save(tmp_path, runs))
    assert read("run=run 0", population=save(tmp_path, runs)).changed == {"IND"}
    monkeypatch.setattr(reading, "Budget", lambda: Budget(rows=10))
    assert "limit of 10 rows" in refusal(population=save(tmp_path, runs))
    monkeypatch.setattr(sheets, "MAX_TABLE_BYTES", 100)
    (tmp_path / "runs.gz").write_bytes(gzip.compress(runs.encode()))
    assert "unpacks to more" in refusal(population=tmp_path / "runs.gz")


@pytest.mark.parametrize("start", [b"PK\x03\x04", b"\x1f\x8b", b"\xd0\xcf\x11\xe0"])
def test_damaged_files(start, tmp_path):
    (tmp_path / "cut.xlsx").write_bytes(start + bytes(range(256)))
    assert "damaged" in refusal(population=tmp_path / "cut.xlsx")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (".".join("a" * 40_000) + " = 1", "dotted parts"),
        ("[" + " . ".join(['"a#"'] * 40_000) + "]", "dotted parts"),
        ("a = " + "9" * 5000, "integer too long"),
        ("a = 0x" + "f" * 5000, "integer too long"),
        ("a = " + "[" * 100 + "]" * 100, "deep"),
    ],
    ids=range(5),
)
def test_toml_that_would_hang_or_crash(text, message, tmp_path):
    with pytest.raises(InputError, match=message):
        read_toml(save(tmp_path, text))


def test_dots_in_toml_text_are_no_keys(tmp_path):
    dots = ".".join("a" * 100)
    assert read_toml(save(tmp_path, f'x = "{dots}"  # {dots}\ny = [{"1.5, " * 100}]'))["x"] == dots


def test_an_open_document_spreadsheet(tmp_path):
    def book(more):
        cell = '<table:table-cell office:value-type="string"><text:p>{}</text:p></table:table-cell>'
        rows = ["".join(map(cell.format, row)) for row in SMALL]
        sheet = "".join(f"<table:table-row>{row}</table:table-row>" for row in rows)
        with zipfile.ZipFile(tmp_path / "people.ods", "w") as archive:
            archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
            archive.writestr("META-INF/manifest.xml", "<manifest:manifest/>")
            archive.writestr(
                "content.xml", f'<x><table:table table:name="A">{sheet}{more}</table:table></x>'
            )
        return tmp_path / "people.ods"

    assert read(population=book("")).people("IND", 2030) == pytest.approx([1510])
    far = '<table:table-row table:number-rows-repeated="900000"><table:table-cell '
    far += 'table:number-columns-repeated="900" office:value-type="float" office:value="1"/>'
    assert "stray cells" in refusal(population=book(far + "</table:table-row>"))
