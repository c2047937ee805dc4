"""Files that released versions wrote open whole."""

import io
import json
from pathlib import Path

import openpyxl
import pytest

import atsptw
from atsptw._files.plans.csv_file import as_csv
from atsptw._files.plans.handover import handover_of
from atsptw._files.plans.workbook import as_workbook
from atsptw._files.sequences import parse_earlier_plan
from atsptw._files.sources import load
from atsptw._model.display import rows_of, summary_of

SAVED = Path(__file__).parent.parent / "saved"
MODELS = sorted(path for path in SAVED.glob("*/*.json") if path.name != "profile.json")


@pytest.mark.parametrize("path", MODELS, ids=lambda path: path.name)
def test_every_saved_field_comes_back(path):
    if path.name.startswith(("instance", "crane")):
        opened = atsptw.read(path)
    else:
        opened = atsptw.Result.model_validate_json(path.read_bytes())
    assert json.loads(opened.model_dump_json(exclude_unset=True)) == json.loads(path.read_bytes())


@pytest.mark.parametrize("name", ["plan-fallback.xlsx", "plan-fallback.csv"])
def test_a_saved_plan_reads_back_and_its_cells_are_still_written(name, examples):
    problem = atsptw.read(examples / "crane-infeasible.json")
    result = atsptw.Result.model_validate_json((SAVED / "0.2/result-fallback.json").read_bytes())
    saved, fields = load(SAVED / "0.2" / name), result.model_dump()
    assert parse_earlier_plan(saved, problem).sequence == result.fallback.sequence
    if name.endswith("csv"):
        assert as_csv(fields) == saved.data.decode("utf-8-sig")
    else:
        handover = handover_of("", problem, None, result.fallback.sequence, [])
        books = (io.BytesIO(data) for data in (saved.data, as_workbook(rows_of(fields), handover)))
        old, new = (list(openpyxl.load_workbook(book)["schedule"].values) for book in books)
        assert old == new
        summary = openpyxl.load_workbook(io.BytesIO(saved.data))["summary"]
        assert [line for (line,) in summary.values] == [*summary_of(fields, for_programs=True)]


@pytest.mark.parametrize("name", ["plan-export.xlsx", "plan-export.csv"])
def test_a_saved_profile_reads_its_table_and_a_plan_of_its_rows_reads_back(name):
    folder = SAVED / "0.3"
    files = {"setup": folder / "export-changeovers.csv", "profile": folder / "profile.json"}
    problem = atsptw.read(folder / "export.csv", start="rot", **files)
    result = atsptw.Result.model_validate_json((folder / "result-export.json").read_bytes())
    verdict = atsptw.check(problem, parse_earlier_plan(load(folder / name), problem).sequence)
    assert verdict
    assert (verdict.objective, verdict.schedule) == (result.objective, result.schedule)
