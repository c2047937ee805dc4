"""A plan is the user's own rows in order, in every form, and reads back."""

import csv
import datetime as dt
import html.parser
import io
import json
import re

import openpyxl
import pytest

import atsptw
from atsptw._files.sequences import parse_earlier_plan
from atsptw._files.sources import load
from tests.cli.test_app import run
from tests.files.tables import saved, workbook

HOSTILE = '=HYPERLINK("x")<script>alert(1)</script>&'
JOBS = (
    "Order,Colour,time (min),due,late_cost,skip_cost,start,Qty\n"
    'a,red,600,2027-03-02 12:00,1,,"=HYPERLINK(""x"")<script>alert(1)</script>&",12\n'
    "b,blue,30.005,2027-03-01 06:40,1,,-5,7\n"
    "c,red,60,2027-03-01 07:00,1,,,8\n"
    "d,blue,900,2027-03-01 07:00,1,1,,9\n"
)
COLOURS = "from \\ to (min),red,blue\nred,0,10\nblue,20,0\n"
WEEK = {"now": "2027-03-01 06:00", "hours": "06:00-14:00", "zone": "Europe/Berlin"}


@pytest.fixture
def given(tmp_path):
    files = [saved(tmp_path, JOBS, "jobs.csv"), "--setup", saved(tmp_path, COLOURS, "colours")]
    flags = [word for name, value in WEEK.items() for word in (f"--{name}", value)]
    return [*files, *flags, "--pausable", "--column", "start=ignore"]


@pytest.fixture
def problem(given):
    return atsptw.read(given[0], setup=given[2], pausable=True, column="start=ignore", **WEEK)


def planned(given, path):
    finished = run("solve", *given, "--output", path)
    assert finished.returncode == 0, finished.stderr
    return finished


class Page(html.parser.HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.texts, self.links = [], [], []
        self.feed(path.read_text(encoding="utf-8"))

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)
        self.links += [value for name, value in attributes if name in ("src", "href")]

    def handle_data(self, text):
        self.texts.append(text)


def test_the_workbook_ends_with_the_users_rows_in_order(given, problem, tmp_path):
    assert "columns ignored: 'Qty'" in planned(given, tmp_path / "plan.xlsx").stderr
    book = openpyxl.load_workbook(tmp_path / "plan.xlsx")
    assert (book.sheetnames, book.active.title) == (["schedule", "summary", "Plan"], "Plan")
    assert book["schedule"]["C2"].value == "2027-03-01T06:00:00+01:00"
    header, b, c, a, _, _, d = book["Plan"].values
    assert header[:7] == (
        *("Order", "Planned start", "Planned finish"),
        *("Changeover", "Lateness", "Note", "Colour"),
    )
    monday, minute = dt.datetime(2027, 3, 1, 6), dt.timedelta(minutes=1)
    assert c[:6] == (
        "c",
        monday + 50 * minute,
        monday + 110 * minute,
        20 * minute,
        50 * minute,
        "late",
    )
    assert (b[0], a[0], d[0], d[1], a[-2:]) == ("b", "a", "d", None, (HOSTILE, 12))
    assert {cell.data_type for row in book["Plan"] for cell in row} <= {"s", "n", "d"}
    assert book["Plan"]["A3"].fill.fgColor != book["Plan"]["A2"].fill.fgColor
    assert parse_earlier_plan(load(tmp_path / "plan.xlsx"), problem).sequence == ["b", "c", "a"]


@pytest.mark.parametrize("keeps_properties", [True, False])
def test_whichever_sheet_was_reordered_counts(given, problem, tmp_path, keeps_properties):
    planned(given, tmp_path / "plan.xlsx")

    def read(**swaps):
        book = openpyxl.load_workbook(tmp_path / "plan.xlsx")
        for name, rows in swaps.items():
            for one, other in zip(*(book[name][row] for row in rows), strict=True):
                one.value, other.value = other.value, one.value
        if not keeps_properties:
            del book.custom_doc_props["atsptw order"]
        book.save(tmp_path / "edited.xlsx")
        return parse_earlier_plan(load(tmp_path / "edited.xlsx"), problem).sequence

    assert read(Plan=(2, 3)) == read(schedule=(2, 3)) == ["c", "b", "a"]
    assert read(Plan=(3, 4), schedule=(3, 4)) == ["b", "a", "c"]
    checked = run("check", given[0], tmp_path / "edited.xlsx", *given[1:], "--format", "table")
    assert [line[0] for line in checked.stdout.splitlines()[1:4]] == ["b", "a", "c"]
    assert "keeps every rule" in checked.stdout
    with pytest.raises(atsptw.InputError, match="both reordered"):
        read(Plan=(2, 3), schedule=(3, 4))


def test_the_csv_keeps_its_columns_and_gains_the_users(given, problem, tmp_path):
    planned(given, tmp_path / "plan.csv")
    header, b, _, a = csv.reader(io.StringIO((tmp_path / "plan.csv").read_text("utf-8-sig")))
    assert header[:8] == [
        "job",
        "arrival",
        "start",
        "finish",
        "slack",
        "late",
        "Colour",
        "time (min)",
    ]
    assert (b[3], header[-2], b[-2]) == ("2027-03-01T06:30:00.300+01:00", "start (given)", "-5")
    assert a[-2] == f"'{HOSTILE}"
    assert parse_earlier_plan(load(tmp_path / "plan.csv"), problem).starts[0] == b[2]


def test_the_page_has_a_section_for_each_day_and_no_markup_of_the_users(given, tmp_path):
    planned(given, tmp_path / "plan.html")
    page = Page(tmp_path / "plan.html")
    assert (page.tags.count("section"), page.tags.count("svg"), page.links) == (2, 2, [])
    assert "script" not in page.tags
    assert {HOSTILE, "Tuesday, 2 March 2027 ", "Tue 09:50", "Mon 07:50", "Left out"} <= {
        *page.texts
    }


def test_the_table_is_in_a_persons_units(given):
    shown = run("solve", *given, "--format", "table").stdout
    assert "06:30:00+01:00" in shown
    assert "20 min of changeovers, 1 late by 51 min in all, 1 left out, 10 min less than" in shown


def test_each_van_gets_a_sheet_or_a_section_from_the_same_depot(tmp_path):
    stops = "id,x,y,Van\nyard,0,0,\na,3,4,N/1\nb,6,8,N/1\nc,0,2,Summary\nd,?,1,broken\n"
    given = ["batch", saved(tmp_path, stops), "--by", "Van", "--depot", "yard", "--speed", 1]
    for name in ("vans.xlsx", "vans.html"):
        assert run(*given, "--workers", 1, "--output", tmp_path / name).returncode == 2
    book = openpyxl.load_workbook(tmp_path / "vans.xlsx")
    assert book.sheetnames == ["N_1", "Summary (2)", "broken", "summary"]
    assert [row[0] for row in book["Summary (2)"].values] == ["id", "yard", "c", "yard"]
    assert "should be a coordinate" in book["broken"]["A1"].value
    south = atsptw.read(given[1], depot="yard", speed=1, where="Van=Summary")
    assert parse_earlier_plan(load(tmp_path / "vans.xlsx"), south).sequence == ["yard", "c", "yard"]
    page = Page(tmp_path / "vans.html")
    assert (page.tags.count("article"), page.texts.count("Route")) == (3, 2)


@pytest.mark.parametrize(
    "file", ["crane-10.json", "crane-infeasible.json", "crane.json", "tour.json"]
)
def test_any_problem_can_be_handed_over(examples, tmp_path, file):
    result = json.loads(run("solve", examples / file, "--threads", 1).stdout)
    sequence = (result["fallback"] or result)["sequence"]
    for name in ("plan.xlsx", "plan.html"):
        run("solve", examples / file, "--threads", 1, "--output", tmp_path / name)
    assert [row[0] for row in openpyxl.load_workbook(tmp_path / "plan.xlsx")["Plan"].values][
        1:
    ] == sequence
    assert {*sequence} <= {*Page(tmp_path / "plan.html").texts}


def test_a_plot_has_the_families_marks_home_late_once_and_can_be_quiet(tmp_path):
    jobs = [{"id": "家", "processing": 10, "due": 5}, {"family": "_$a$", "processing": 3}]
    tour = atsptw.Instance(jobs=jobs, setup=[[0, 2], [2, 0]], start="家", end="家")
    figure = atsptw.plot(tour, atsptw.solve(tour))
    assert [text.get_text() for text in figure.axes[0].texts] == ["+12"]
    assert r" _\$a\$" in figure.axes[0].get_legend_handles_labels()[1]
    file = saved(tmp_path, tour.model_dump_json())
    assert run("solve", file, "--plot", tmp_path / "tour.png", "--quiet").stderr == ""


def test_the_workbook_cuts_off_no_time(tmp_path):
    rows = [["id", "time (min)", "Scanned"], ["a", 5, dt.datetime(2027, 3, 1, 5, 59, 30)]]
    jobs = saved(tmp_path, workbook(jobs=rows))
    week = ["--now", WEEK["now"], "--zone", WEEK["zone"], "--column", "Scanned=ignore"]
    planned([jobs, "--setup", 0, *week], tmp_path / "plan.xlsx")
    book = openpyxl.load_workbook(tmp_path / "plan.xlsx")
    assert book["Plan"]["G2"].number_format.endswith("mm:ss")
    assert book["schedule"].column_dimensions["C"].width > len(book["schedule"]["C2"].value)
    assert [*book["summary"].values][-1] == ("no changeovers, none late",)


def test_the_list_as_given_carries_one_row_after_the_other(tmp_path):
    moves = saved(tmp_path, "id,from x,from y,to x,to y\na,10,0,20,0\nb,0,0,10,0")
    shown = run("solve", moves, "--speed", 1, "--capacity", 1, "--format", "table").stdout
    assert "20 of travel, none late, 20 less than the list as given\n" in shown


def test_a_plan_replaces_neither_the_changeovers_nor_a_row_that_it_leaves_out(given):
    for path in (given[0], given[2]):
        before, finished = path.read_bytes(), run("solve", *given, "--output", path)
        assert (finished.returncode, path.read_bytes()) == (2, before)
        assert "would be lost" in finished.stderr


@pytest.mark.parametrize(
    "command",
    [["analyze"], ["bound", "--relaxation", "assignment"], ["convert"], ["simulate"]],
)
def test_no_command_writes_over_its_problem(tmp_path, command):
    path = tmp_path / "plan.json"
    path.write_text(before := atsptw.convert(atsptw.generate_crane(3, seed=1), "crane"))
    finished = run(command[0], path, *command[1:], "--output", path)
    assert (finished.returncode, path.read_text()) == (2, before)
    assert "would be lost" in finished.stderr


def test_json_can_be_converted_in_place(tmp_path):
    path = tmp_path / "jobs.json"
    path.write_text('{"jobs": [{}, {}], "setup": [[0, 1], [2, 0]]}')
    expected = run("convert", path).stdout
    assert run("convert", path, "--output", path).returncode == 0
    assert path.read_text() == expected


def test_planning_again_with_no_ids_is_warned_of(tmp_path):
    jobs, earlier = saved(tmp_path, "time (min)\n5\n7"), saved(tmp_path, "job\n2\n1", "earlier")
    result = json.loads(run("solve", jobs, "--setup", 0, "--initial", earlier).stdout)
    assert any("matched by their place" in warning for warning in result["warnings"])


def test_all_days_have_one_scale(tmp_path):
    jobs, order = (
        saved(tmp_path, "id,time (min)\na,480\nb,30"),
        saved(tmp_path, '["a", "b"]', "order"),
    )
    hours = ["--now", WEEK["now"], "--hours", WEEK["hours"]]
    run("check", jobs, order, "--setup", 0, *hours, "--output", tmp_path / "plan.html")
    page = (tmp_path / "plan.html").read_text(encoding="utf-8")
    bars = re.findall(r'<rect x="(\S+)" y="\d+" width="(\S+)"[^>]*><title>\d\. ', page)
    assert bars == [("24.0", "952.0"), ("24.0", "59.5")]


@pytest.mark.parametrize("name", ["week.xlsx", "week.csv"])
def test_a_plan_may_replace_a_table_that_it_holds_whole(tmp_path, name):
    text = "id,time (min),Colour\na,5,red\nb,7,blue"
    path = saved(tmp_path, text if name.endswith("csv") else workbook(jobs=text), name)
    planned([path, "--setup", 0, "--column", "Colour=ignore"], path)
    if name.endswith("csv"):
        rows = list(csv.reader(path.read_text(encoding="utf-8-sig").splitlines()))
    else:
        rows = list(openpyxl.load_workbook(path)["Plan"].values)
    assert {(row[0], int(row[-2]), row[-1]) for row in rows[1:]} == {
        ("a", 5, "red"),
        ("b", 7, "blue"),
    }


@pytest.mark.parametrize(
    "sheets",
    [
        {"jobs": "id,time (min)\na,5", "notes": "Call Holm"},
        {"jobs": "id,time (min),Sum\na,5,=1+1"},
        {"jobs": "Week 9\nid,time (min)\na,5"},
    ],
)
def test_a_plan_does_not_replace_a_workbook_that_has_more(tmp_path, sheets):
    path = saved(tmp_path, before := workbook(**sheets), "week.xlsx")
    finished = run("solve", path, "--setup", 0, "--output", path)
    assert (finished.returncode, path.read_bytes()) == (2, before)
    assert "would be lost" in finished.stderr
