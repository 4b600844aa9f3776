import random
import zipfile

import pytest
from openpyxl import Workbook

from mcbook.course._files import Refusal
from mcbook.course._lms import tables
from mcbook.course._lms.tables import as_text, read_rows, write_rows

TABLE = [["id", "name", "mark"], ["007", "Sample, Zoë", "1,5"], ["8", "O, Bo", "2,5"]]
COMMAS = 'id,name,mark\n007,"Sample, Zoë","1,5"\n8,"O, Bo","2,5"\n'
SEMICOLONS = "id;name;mark\n007;Sample, Zoë;1,5\n8;O, Bo;2,5\n"


@pytest.fixture
def path(tmp_path):
    return tmp_path / "table.csv"


def cells(path):
    return [row.cells for row in read_rows(path)]


@pytest.mark.parametrize(
    "content",
    [
        COMMAS.encode(),
        COMMAS.encode("utf-8-sig"),
        COMMAS.replace("\n", "\r\n").encode("cp1252"),
        COMMAS.replace("\n", "\r").encode("mac-roman"),
        COMMAS.replace("ë", "e\u0308").encode(),
        COMMAS.replace("007,", '="007", ').encode(),
        COMMAS.replace('",', '" , ').encode(),
        SEMICOLONS.replace(";", "\xa0; ").encode(),
        (COMMAS[:13] + '"007,""Sample, Zoë"",""1,5"""\n8,"O, Bo","2,5"').encode(),
        SEMICOLONS.replace(";", "\t").encode("utf-16"),
        SEMICOLONS.replace(";", "\t").encode("utf-16-be"),
        ("sep=:\n" + SEMICOLONS.replace(";", ":")).encode(),
    ],
)
def test_every_way_of_saving_reads_the_same(path, content):
    path.write_bytes(content)
    assert cells(path) == TABLE


def test_titles_with_commas_do_not_hide_semicolons(path):
    path.write_text("Course, fall\nRoom 1, Monday\n\n" + SEMICOLONS, "utf-8")
    assert cells(path)[2:] == TABLE


def test_rows_are_numbered_as_in_a_spreadsheet(path):
    path.write_text('sep=,\na,b\n,\n\n1,"two\nlines"\n3,4\n')
    assert [row.number for row in read_rows(path)] == [1, 4, 5]


def test_workbook_cells_read_as_shown(tmp_path):
    book = Workbook()
    sheet = book.create_sheet("Class")
    sheet["A3"], sheet["B3"], sheet["C3"], sheet["D3"] = 7, 0.1 + 0.2, 0.5, "=1+1"
    sheet["E3"], sheet["F3"] = 123456789012, 12345678901234567
    sheet["A3"].number_format, sheet["C3"].number_format = "00000", "0%"
    book.save(tmp_path / "t.xlsx")
    shown = ["00007", "0.3", "50%", "=1+1", "123456789012", "1.23456789012346E+16"]
    assert read_rows(tmp_path / "t.xlsx") == [(3, shown)]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"\xd0\xcf\x11\xe0\xa1\xb1", r"\.xls"),
        (b"%PDF-1.7", "PDF"),
        (b"<html><table>", "web page"),
        (b"PK\x03\x04cut short", "damaged"),
        (b"\x89PNG\0\0", "not text"),
        (b'id,name\n1,"Ada\n2,Bo\n', "row 2: a quotation mark"),
        (b'id,name\n1,Cy\n2,"Ada\n3,"Bo"\n', "row 3: a quotation mark"),
        (b"1,a\n" * (tables.MAX_ROWS + 1), "rows"),
        (b"a" * (tables.MAX_TABLE_BYTES + 1), "10 MB"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_refusals_name_the_cause(path, content, cause):
    path.write_bytes(content)
    with pytest.raises(Refusal, match=cause):
        read_rows(path)


@pytest.mark.parametrize(
    ("member", "cause"), [("content.xml", r"\.ods"), ("xl/workbook.xml", "unpacks")]
)
def test_other_zips_are_refused(path, monkeypatch, member, cause):
    monkeypatch.setattr(tables, "MAX_UNPACKED_BYTES", 100)
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr(member, " " * 101)
    with pytest.raises(Refusal, match=cause):
        read_rows(path)


def test_a_missing_file_is_refused(path):
    with pytest.raises(Refusal, match="Cannot read"):
        read_rows(path)


@pytest.mark.parametrize("cell", ["=1+1", "+a", "-1+1", "@a", "\ta", "\ra", " =1"])
def test_formulas_are_guarded_once(cell):
    assert as_text(cell) == as_text(as_text(cell)) == "'" + cell


@pytest.mark.parametrize("cell", ["", "-2", "-1,5", "+0.5", "'t Hooft", "'-2", "a=b"])
def test_other_cells_are_left_alone(path, cell):
    assert as_text(cell) == cell
    write_rows(path, [["x", cell]])
    assert cells(path) == [["x", cell]]


def test_what_is_written_reads_back(path):
    rng = random.Random(0)
    for _ in range(300):
        rows = [["id", "name"]] + [
            ["x", "".join(rng.choices('=+-@",;|\t\n aé1', k=6)).strip()]
            for _ in range(3)
        ]
        write_rows(path, rows)
        assert cells(path) == rows


def test_a_byte_order_mark_is_written_only_when_needed(path):
    write_rows(path, [["a", "=1"]])
    assert path.read_bytes() == b"a,'=1\r\n"
    write_rows(path, [["é"]])
    assert path.read_bytes() == b"\xef\xbb\xbf\xc3\xa9\r\n"
