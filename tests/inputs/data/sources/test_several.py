"""Several files, or the files in a ZIP archive, as the levels of a facet."""

import zipfile

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal

import genova_py
from tests.helpers import genova
from tests.inputs.data.clean import (
    ITEMS,
    PERSONS,
    SCORES,
    group,
    notes,
    refusal,
    save,
    scores,
    text,
    wide_rows,
)

DESIGN = "person x item x rater"
CUBE = np.stack([SCORES, SCORES[::-1] + 1, np.round(SCORES[:, ::-1] * 2, 2)], axis=2)


@pytest.fixture
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return [save(tmp_path, wide_rows(CUBE[..., k]), f"rater{k + 1}.csv").name for k in range(3)]


def components(done):
    assert done.status == 0, done.err
    return sorted(float(row["estimate"]) for row in done.rows)


def test_a_list_a_pattern_and_a_control_file_give_the_same(tmp_path, files):
    save(tmp_path, "a lock", "~$rater1.csv")
    assert_array_equal(scores(files, DESIGN, source="rater"), CUBE)
    assert_array_equal(scores("*rater?.csv", DESIGN, source="rater"), CUBE)
    assert list(group(files, DESIGN, source="rater").data.names[2]) == ["rater1", "rater2", "rater3"]
    expected = pytest.approx(
        sorted(row["estimate"] for row in genova_py.analyze(CUBE, DESIGN).table("components"))
    )
    (tmp_path / "sub").mkdir()
    save(tmp_path, f"design: {DESIGN}\ndata:\n  file: ../rater*.csv\n  source: rater\n", "sub/c.yaml")
    for command in (
        ["run", "sub/c.yaml"],
        ["run", "sub/c.yaml", "--data", "rater[123].csv"],
        ["analyze", *files, "--design", DESIGN, "--set", "source=rater"],
    ):
        assert components(genova(*command, "--table", "components")) == expected


def test_init_makes_a_facet_of_the_files(tmp_path, files):
    save(tmp_path, written := genova("init", *files).out, "c.yaml")
    assert "source: rater" in written
    expected = sorted(row["estimate"] for row in genova_py.analyze(CUBE, DESIGN).table("components"))
    assert components(genova("run", "c.yaml", "--table", "components")) == pytest.approx(expected)


def test_columns_are_matched_by_name_across_formats(tmp_path, files):
    save(
        tmp_path,
        text([[cell.upper() for cell in wide_rows()[0][::-1]], *(r[::-1] for r in wide_rows()[1:])], "\t"),
        files[0],
    )
    pd.DataFrame(CUBE[..., 1], pd.Index(PERSONS, name="person"), ITEMS).to_parquet("rater2.parquet")
    assert_array_equal(scores([files[0], "rater2.parquet", files[2]], DESIGN, source="rater"), CUBE)


def test_numbers_keep_their_value_beside_a_file_with_decimal_commas(tmp_path, files):
    save(tmp_path, text(wide_rows(), ";").replace(".", ","), files[0])
    thirds = np.round(CUBE[..., 1] / 3, 3)
    pd.DataFrame(thirds, pd.read_csv(files[1]).person, wide_rows()[0][1:]).to_parquet("rater2.parquet")
    found = scores([files[0], "rater2.parquet"], DESIGN, source="rater", decimal=",")
    assert_array_equal(found, np.stack([SCORES, thirds], axis=2))


def test_a_column_that_one_file_lacks_is_named(tmp_path, files):
    save(tmp_path, [row[:-1] for row in wide_rows(CUBE[..., 1])], files[1])
    assert '"q4" is not in "rater2"' in notes(files, DESIGN, source="rater")["columns_differ"]


def test_files_of_one_name_are_called_by_their_folders(tmp_path):
    for k, name in enumerate(["ann", "bo", "cy"]):
        (tmp_path / name).mkdir()
        save(tmp_path, wide_rows(CUBE[..., k]), f"{name}/marks.csv")
    assert list(group(str(tmp_path / "*/marks.csv"), DESIGN, source="rater").data.names[2]) == [
        "ann",
        "bo",
        "cy",
    ]


def test_faults_name_their_file(tmp_path, files):
    rows = wide_rows()
    rows[3][2] = "absent"
    save(tmp_path, rows, files[2])
    assert refusal(files, DESIGN, source="rater").startswith('rater3.csv, line 4: "absent"')
    assert "named twice" in refusal([files[0], "rater*.csv"], DESIGN, source="rater")
    assert "there is no file judge*.csv" in refusal("judge*.csv", DESIGN, source="rater")
    assert "only one table" in refusal(files[0], DESIGN, source="rater")
    assert 'a column "person" already' in refusal(files, DESIGN, source="person")
    assert "data.source" in refusal(files[:2])


def test_a_file_whose_name_looks_like_a_pattern(tmp_path):
    assert_array_equal(scores(str(save(tmp_path, wide_rows(), "marks [final].csv"))), SCORES)


def test_no_report_is_written_over_one_of_the_files(tmp_path, files):
    (tmp_path / files[0]).rename("anova.csv")
    done = genova("analyze", "*.csv", "--design", DESIGN, "--set", "source=rater", "--out", ".")
    assert "would overwrite an input" in done.err


def archive(path, members, method=zipfile.ZIP_DEFLATED):
    with zipfile.ZipFile(path, "w", method) as packed:
        for name, content in members.items():
            packed.writestr(name, content)
    return path


def test_a_zip_archive_with_one_table(tmp_path):
    content = text(wide_rows()).replace("é", "ж").encode("cp1251")
    others = {"export/README.txt": "Read me", "__MACOSX/export/._marks.csv": "\0\0", "export/": ""}
    path = archive(tmp_path / "a.zip", {**others, "export/marks.csv": content})
    assert_array_equal(scores(path), SCORES)
    assert group(path, encoding="cp1251").data.names[0][-1] == "Pж8"
    assert "cut short" in refusal(save(tmp_path, path.read_bytes()[:-30], "b.zip"))
    assert "within an archive" in refusal(archive(tmp_path / "c.zip", {"a.zip": path.read_bytes()}))
    assert "holds no table" in refusal(archive(tmp_path / "d.zip", {"a.png": "", "b.png": ""}))
    assert "Unpack" in refusal(archive(tmp_path / "e.zip", {"a.csv": content}, zipfile.ZIP_BZIP2))


def test_a_zip_archive_with_several_tables(tmp_path):
    path = archive(tmp_path / "a.zip", {f"marks/r{k}.csv": text(wide_rows(CUBE[..., k])) for k in range(3)})
    assert "data.source: rater" in refusal(path)
    assert_array_equal(scores(path, sheet="marks/r1.csv"), CUBE[..., 1])
    assert_array_equal(scores(path, DESIGN, source="rater"), CUBE)
