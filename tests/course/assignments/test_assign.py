import json

import nbformat
import pytest
from markdown_it import MarkdownIt

from mcbook.homework._personal import numbers_of
from tests.course.classroom import Classroom, cell, hidden, named, run, small_set


def text_of(path):
    notebook = nbformat.read(path, 4)
    nbformat.validate(notebook)
    return "\n".join(c.source for c in notebook.cells)


def shift_of(student):
    return numbers_of(student, "shift", {"by": "-500000 to 500000 by 1"})["by"]


def test_a_handout_has_its_own_numbers_and_no_secret(tmp_path):
    cells = small_set()
    cells[3].outputs = [nbformat.v4.new_output("stream", text="STORED OUTPUT")]
    cells[-1].source += " ![a proof](attachment:proof.png)"
    cells[-1].attachments = {"proof.png": {"image/png": "UFJPT0Y="}}
    room = Classroom(tmp_path, ["007", "b"], cells)
    assert room.assign() == room.assign("--solved", out=tmp_path / "keys") == 0
    secrets = ["x * x", "152399025", "SECRET", "MODEL ANSWER", "UFJPT0Y="]
    for student in ("007", "b"):
        assert f"by = {shift_of(student)}`" in text_of(room.path(student))
        key = (tmp_path / "keys" / student / "small.ipynb").read_text()
        assert all(secret in key for secret in secrets)
        for secret in [*secrets, "STORED OUTPUT", "mine", "personal("]:
            assert secret not in room.path(student).read_text()


def test_the_handout_for_all_shows_the_numbers_of_the_id_typed_in(tmp_path, capsys):
    room = Classroom(tmp_path, [])
    assert run("assign", room.source, "--out", tmp_path / "site") == 0
    cells = nbformat.read(tmp_path / "site" / "small.ipynb", 4).cells
    (id_cell,) = (c.source for c in cells if c.source.startswith("STUDENT_ID"))
    (numbers,) = (c.source for c in cells if "show_numbers" in c.source)
    with pytest.raises(ValueError, match="Type your id"):
        exec(f"{id_cell}\n{numbers}", {})
    exec(f"STUDENT_ID = ' AB12 '\n{numbers}", {})
    assert capsys.readouterr().out.endswith(f"by = {shift_of('ab12')}\n")


@pytest.mark.parametrize(
    "name", ["<b>", "=1+1", "$x$ *a* [l](u)", "a `` b ` <i>", "`", "Zoë O'Neil", "# a"]
)
def test_a_name_stays_text(tmp_path, name):
    room = Classroom(tmp_path, {"s": name})
    assert room.assign() == 0
    tokens = MarkdownIt().parse(nbformat.read(room.path("s"), 4).cells[1].source)
    spans = [t.content for t in tokens[1].children if t.type == "code_inline"]
    assert spans == [name, "s"]


def test_no_id_leads_outside_the_folder(tmp_path):
    ids = ["../x", "..", "/etc/y", "a/b", "a\\b", "C:z", "."]
    room = Classroom(tmp_path, ids)
    assert room.assign() == 0
    assert len(list(room.handed_in.glob("*/small.ipynb"))) == len(ids)
    assert {p.name for p in tmp_path.iterdir()} == {"in", "roster.csv", "small.ipynb"}


def test_assign_adds_latecomers_and_overwrites_nothing(tmp_path, capsys):
    room = Classroom(tmp_path, ["a"])
    room.assign()
    room.enrol(["a", "b"])
    assert room.assign() == 0
    room.answer("b", "square", "my work")
    room.enrol(["c", "a", "b"])
    before = room.files()
    assert room.assign() == 1
    assert room.files() == before
    assert str(room.path("b")) in capsys.readouterr().err
    assert run("assign", room.source, "--out", tmp_path) == 1  # onto the set itself


@pytest.mark.parametrize(
    ("extra", "words"),
    [
        (
            cell("### BEGIN HIDDEN TEST\n1\n### END HIDDEN TEST", "t", points=1),
            "marker",
        ),
        (cell("## begin solution\n1\n## end solution"), "marker"),
        (cell("1\n### END HIDDEN TESTS", "t", points=1), "pair up"),
        (cell("### BEGIN SOLUTION\n1\n### END SOLUTION"), "non-solution cell"),
        (cell(hidden("1")), "non-grade cell"),
        (cell("### AUTOTEST cube(2)", "t", points=1), "AUTOTEST"),
        (cell("1", "cube"), "nbgrader id 'cube'"),
        (cell("1", "t", points=-1), "cell 16"),
        (cell("print(mine.by)"), "only in a solution"),
        (cell(hidden("mine.bye"), "t", points=1), "called bye"),
        (cell('p = personal("p", a=range(3))'), "plain values"),
        (cell('p = personal("p", a=[1])\nq = 2'), "cell of its own"),
        (cell('p = personal("p", a="3 to 1 by 1")'), "rising range"),
        (cell('mine = personal("p", a=[1])'), "'mine'"),
    ],
)
def test_a_faulty_set_is_refused(tmp_path, capsys, extra, words):
    room = Classroom(tmp_path, ["a"], [*small_set(), extra])
    assert room.assign() == 1
    assert words in capsys.readouterr().err
    assert not room.handed_in.exists()


def test_what_is_not_a_set_is_refused(tmp_path, capsys):
    room = Classroom(tmp_path, ["a"])
    room.assign()
    for content, words in [
        (room.path("a").read_text(), "a handout or a key"),
        (room.source.read_text()[:-50], "cut short"),
        (json.dumps({"cells": []}), "no cell carries points"),
    ]:
        room.source.write_text(content)
        assert room.assign(out=tmp_path / "other") == 1
        assert words in capsys.readouterr().err
    room.source.unlink()
    assert room.assign() == 1
    assert "small.ipynb: No such file" in capsys.readouterr().err


def test_an_old_notebook_with_nbgraders_first_schema_is_a_set(tmp_path):
    room = Classroom(tmp_path, ["a"])
    notebook = json.loads(room.source.read_text()) | {"nbformat_minor": 2}
    for old in notebook["cells"]:
        del old["id"]
        old["metadata"].get("nbgrader", {})["schema_version"] = 1
    room.source.write_text(json.dumps(notebook))
    assert room.assign() == 0
    answer = named(nbformat.read(room.path("a"), 4).cells, "square")
    assert answer.source.endswith("raise NotImplementedError()")
