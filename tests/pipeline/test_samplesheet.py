"""--samplesheet: many solves in one run."""

import re
import shutil
from pathlib import Path

import numpy as np
import pytest
from nextflow import DATA, DENSE_VALUES, Nextflow, Run, run_script


@pytest.mark.long
def test_a_failed_line_stops_no_other_and_is_all_that_resuming_repeats(tmp_path):
    rows = np.load(DATA / "dense.npy")[:3].copy()
    rows[0, 0] = np.nan
    np.save(tmp_path / "new.npy", rows)
    (tmp_path / "broken.csv").write_text("a,b\n1,2\n3,\n4,7\n")
    sheet = f"name,input,k,project,project_options\ndía 1,{DATA}/dense.npy,3,new.npy,--missing zero\nb,broken.csv,,,\n"
    (tmp_path / "sheet.csv").write_text(sheet)
    nextflow = Nextflow(tmp_path)
    run = nextflow("--samplesheet", "sheet.csv", "--k", 1, ok=False)
    assert "1 of 2 lines failed: b." in run.output and re.search("failed in .*broken.csv, line 3", run.output)
    assert Run("", [], run.outdir / "día 1").checked_summary(DENSE_VALUES)["k"] == 3
    scores = np.nan_to_num(rows) @ np.load(run.outdir / "día 1/V.npy")
    np.testing.assert_allclose(np.load(run.outdir / "día 1/projection/scores.npy"), scores, atol=1e-9)
    assert not (run.outdir / "b").exists() and (run.outdir / "report.html").exists()

    (tmp_path / "broken.csv").write_text("a,b\n1,2\n3,5\n4,7\n")
    (tmp_path / "sheet.csv").write_text(sheet.replace("--missing zero", "missing=zero typed_labels"))
    run = nextflow("--samplesheet", "sheet.csv", "--k", 1, "-resume")
    assert {task.process for task in run.tasks if task.status != "CACHED" and task.tag == "día 1"} == {"PROJECT"}
    assert Run("", [], run.outdir / "b").checked_summary()["k"] == 1
    page = (run.outdir / "report.html").read_text()
    assert "2 results" in page and page.index(">día 1<") < page.index(">b<")


def test_every_bad_line_is_named_before_any_task(tmp_path):
    shutil.copy(DATA / "dense.npy", tmp_path / "a.npy")
    lines = ["ok,a.npy,2", "OK,a.npy,2", "../up,a.npy,2", "c,absent.npy,2", "d,a.npy,1.000", "e,a.npy,", "f,a.npy,2,3"]
    (tmp_path / "sheet.csv").write_text("\n".join(["name,input,k", *lines]))
    run = Nextflow(tmp_path, {"NXF_SYNTAX_PARSER": "v2"})("--samplesheet", "sheet.csv", ok=False)
    causes = ["is taken", "cannot name a folder", "does not exist", 'k is "1.000"', "k is required", "under no column"]
    for line, cause in enumerate(causes, 3):
        assert re.search(f"sheet.csv, line {line}: .*{cause}", run.output)
    assert "line 2" not in run.output and run.tasks == []


def test_a_sheet_reads_the_same_however_a_spreadsheet_saved_it(tmp_path):
    clean = 'name,input,k,tol,center,label_columns\na,caf\xe9.csv,10,0.0001,true,"id,""x"""\nb,b.npy,2,,,\n'
    semicolons = "sep=;\r\nName;Input;K;tol;center;Label columns;;\r\n"
    semicolons += 'a;caf\xe9.csv;10,00;0,0001;TRUE;"id,""x""";;\r\n;;;;\r\nb ; b.npy;2'
    tabs = 'name\tinput\tk\ttol\tcenter\tlabel-columns\ra\tcaf\xe9.csv\t10\t0.0001\tTrue\t"id,""x"""\rb\tb.npy\t2\t'
    sheets = {
        "clean": clean.encode(),
        "marked": ("# from the lab\n" + clean + "\n\n").replace("\n", "\r\n").encode("utf-8-sig"),
        "windows": semicolons.encode("cp1252"),
        "unicode": tabs.encode("utf-16"),
        "open": clean.replace('"""', '""').encode(),
        "unknown": b"name,input,centre,outdir\na,b,c,d\n",
    }
    for name, content in sheets.items():
        (tmp_path / f"{name}.csv").write_bytes(content)
    answers = dict(re.findall(r"(?m)^(\w+)\.csv -> (.*)", run_script(Path(__file__).with_name("sheets.nf"), tmp_path)))
    assert "line 2: a quote is not closed" in answers.pop("open")
    assert re.search("Did you mean center.*outdir holds for the whole run", answers.pop("unknown"))
    first = 'input:caf\xe9.csv, k:10, tol:0.0001, center:true, label_columns:id,"x"'
    assert answers == dict.fromkeys(list(sheets)[:4], f"[[a, [{first}]], [b, [input:b.npy, k:2]]]")
