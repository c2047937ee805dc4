"""The manual's examples run."""

import re
from pathlib import Path

import pytest

import atsptw

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(encoding="utf-8"), re.M | re.S)


@pytest.mark.parametrize("page", [p for p in PAGES if blocks(p, "python")], ids=lambda p: p.name)
def test_python_examples_run_and_print_what_they_say(page, monkeypatch, capsys):
    monkeypatch.chdir(ROOT)
    code = "\n".join(blocks(page, "python"))
    exec(code, {})
    printed = capsys.readouterr().out.splitlines()
    assert printed
    assert set(re.findall(r"print\(.*\)  # (.*)", code)) <= set(printed)


def test_the_documented_instance_gives_the_documented_result():
    instance, result = blocks(ROOT / "docs" / "formats.md", "json")
    solved = atsptw.solve(atsptw.Instance.model_validate_json(instance))
    shown = atsptw.Result.model_validate_json(result)
    assert solved.model_dump(exclude={"stats"}) == shown.model_dump(exclude={"stats"})


def test_the_examples_have_their_listed_optima(examples):
    listed = re.findall(r"^\| `(.+)` \|.*\| (\d+) \|$", (examples / "README.md").read_text(), re.M)
    assert len(listed) == len(list(examples.iterdir())) - 1
    for file, optimum in listed:
        assert atsptw.solve(atsptw.read(examples / file)).objective == int(optimum)
