"""A table as a planning system exports it means what its clean twin means, or is refused by name."""

import datetime as dt
import io
import json

import openpyxl
import pytest

import atsptw
from tests.cli.test_app import run

JOBS = "id,family,processing (min),release,due\n"
A, B, C = "a,red,30,06:00,09:00\n", "b,blue,90,06:30,12:00\n", "c,red,45,07:00,\n"
CLEAN = JOBS + A + B + C
SETUP = "from \\ to (min),red,blue\nred,0,10\nblue,20,0\n"
TIMES = [(1800, 21600, 32400), (5400, 23400, 43200), (2700, 25200, None)]
MATRIX = [[0, 600, 0], [1200, 0, 1200], [0, 600, 0]]
DAY = 86400


@pytest.fixture
def read(tmp_path, examples):
    def saved(content, name):
        (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
        return tmp_path / name

    def reading(table, setup=SETUP, **options):
        if "crane" in options or setup is None:
            return atsptw.read(saved(table, "table"), **options)
        return atsptw.read(saved(table, "table"), setup=saved(setup, "setup"), **options)

    return reading


@pytest.fixture
def crane(examples):
    return atsptw.read(examples / "crane.json")


def book(*sheets, merge=(), hide=()):
    made, data = openpyxl.Workbook(), io.BytesIO()
    for number, rows in enumerate(sheets):
        sheet = made.create_sheet(f"week {number}") if number else made.active
        for row in (
            [line.split(",") for line in rows.splitlines()] if isinstance(rows, str) else rows
        ):
            sheet.append([cell or None for cell in row])
    for cells in merge:
        made.active.merge_cells(cells)
    for row in hide:
        made.active.row_dimensions[row].hidden = True
    made.save(data)
    return data.getvalue()


def columns(**given):
    """The three jobs, with these columns. Two underscores stand for a space."""
    given = {"id": "a b c", "family": "red blue red", **given}
    cells = [text.split("|" if "|" in text else " ") for text in given.values()]
    return "\n".join(";".join(row) for row in [given, *zip(*cells, strict=True)])


def with_times(header, release, due):
    heads = header.split(",")
    return columns(**{"processing (min)": "30 90 45", heads[0]: release, heads[1]: due})


def with_lengths(header, lengths, **more):
    return columns(**{header: lengths}, **more, release="06:00 06:30 07:00", due="09:00|12:00|")


def times(instance):
    return [(job.processing, job.release, job.due) for job in instance.jobs]


def short(value):
    return value[:40] if isinstance(value, str) else ""


SAME_JOBS = [
    (CLEAN.replace(JOBS, "Auftrag,Farbe,Dauer in Minuten,Frühester Beginn,Liefertermin\n"), {}),
    (CLEAN.replace(JOBS, "N° OF,Famille,Durée (mn),Début au plus tôt,Échéance\n"), {}),
    (CLEAN.replace(JOBS, "Orden,Familia,Duración (minutos),Disponible desde,Fecha límite\n"), {}),
    (CLEAN.replace(JOBS, "id,Tinta,processing (min),release,due\n"), {}),
    (
        CLEAN.replace(JOBS, "Ordine,Tinta,Tempo,Dalle,Entro\n"),
        {"column": ["A=id", "Tempo=processing (min)", "dalle=release", "Entro=due"]},
    ),
    (with_lengths("RunHrs", "0,5 1,5 0,75"), {}),
    (with_lengths("duration", "30m|1h 30m|0h45"), {}),
    (with_lengths("duration", "PT30M PT1H30M PT2700S"), {}),
    (with_lengths("duration", "0 days 00:30:00|1:30|45 Min."), {}),
    (with_lengths("duration (mm:ss)", "30:00 90:00 45:00"), {}),
    (with_lengths("duration (hhmm)", "30 130 45"), {}),
    (with_lengths("duration", "30 1.5 2700", UoM="MIN H S"), {}),
    (with_lengths("duration", "0.0208333 0.0625 0.03125"), {"unit": "d"}),
    (with_lengths("duration", "0.5 1.5 0.75"), {"unit": "h"}),
    ("id,family,processing,release,due\n,,[min],hh:mm,hh:mm\n" + A + B + C, {}),
    (with_times("release (hhmm),due HHMM", "600 630 700", "900|1200|"), {}),
    (with_times("release,due", "0600 0630 0700", "0900|1200|"), {}),
    (with_times("release,due", "6h00|6.30 Uhr|7 am", "9h00|12:00 PM|tbd"), {}),
    (with_times("release,due", "0.25 0.2708333 0.2916667", "09:00|12:00|"), {}),
    (with_times("release,due", "16.03.26 06:00|16.03.26 06:30|16.03.26 07:00", "16. März 2026 9:00|Mo, 16.03.2026 12:00|00.00.0000"), {}),
    (with_times("release,due", "202603160600 202603160630 202603160700", "20260316090000 20260316120000 0"), {}),
    (with_times("release,due", "46097,25 46097,270833 46097,291667", "46097,375|46097,5|2958465"), {}),
    (with_times("release,due", "26-03-16 6:00|26-03-16 6:30|26-03-16 7:00", "26-03-16 9:00|26-03-16 12:00|1900-01-01"), {"dates": "ymd"}),
    (with_times("release,due", "2026-03-16 06:00 UTC|2026-03-16 07:30 CET|2026-03-16T07:00Z", "2026-03-16 11:00 CEST|2026-03-16 12:00 GMT|"), {}),
    (
        columns(**{"duration (min)": "30 90 45", "release date": "20260316 20260316 20260316", "release time": "60000 63000 70000", "due date": "2026-03-16|2026-03-16|", "Time": "09:00|12:00|"}),
        {},
    ),
    (JOBS + A + "red Total,,30,,\n" + B + C + "Summe,,165,,\n", {}),
    ("Plan\n" + JOBS + A + "-----\nPage 1 of 2\nPlan\n" + JOBS + B + C + "Printed 16.03.2026,,,,\n", {}),
    (book(JOBS + A + "z,red,5,06:00,\n" + B + C, hide=[3]), {}),
    (book(JOBS + A, CLEAN), {"sheet": "Week 1"}),
    (JOBS[:-1] + ",State\n" + "".join(f"{r[:-1]},{s}\n" for r, s in [(A, "new"), (A, "done"), (B, "open"), (C, "")]), {"where": "State!=done"}),
    (JOBS[:-1] + ",Line\n" + "".join(f"{r[:-1]},{s}\n" for r, s in [(A, "01"), (A, "2"), (B, "1"), (C, "3")]), {"where": {"line": [1, 3]}}),
    (with_lengths("duration (min)", "30 90 45", Created="2026-01-01 2026-01-02 2026-01-03", Qty="5 6 7"), {}),
]  # fmt: skip


@pytest.mark.parametrize(("table", "options"), [(CLEAN, {}), *SAME_JOBS], ids=short)
def test_the_same_jobs(read, table, options):
    instance = read(table, **options)
    assert [job.id for job in instance.jobs] == ["a", "b", "c"]
    assert (times(instance), instance.setup) == (TIMES, MATRIX)


@pytest.mark.parametrize(
    ("setup", "options"),
    [
        ("min,red,blue\nred,X,10\nblue,20,x", {"unit": "min"}),
        ("Rüstzeit in h\nnach \\ von;red;blue\nred;-;0:20\nblue;0:10;-", {}),
        ("to → / from ↓ (min),red,blue\nred,-1,10\nblue,20,-1", {}),
        ("Minutes (rows = to; columns = from),,\n,red,blue\nred,0,20\nblue,10,0", {}),
        ("(min),,From,\n,,red,blue\nTo,red,0,20\n,blue,10,0\nchecked by J.,,,", {}),
        (book("(min),,To\n,,red,blue\nFrom,red,0,10\n,blue,20,0", merge=["C1:D1", "A3:A4"]), {}),
        (",red,blue\nred,0,0.006944444\nblue,0.013888889,0", {"unit": "d"}),
        ("Vers;De;Temps (min)\nblue;red;10\nred;blue;20", {}),
        ("from,to,time,unit\nred,blue,600,s\n*,*,20,min", {}),
        ("from,to,minutes\n*,blue,10\nblue,*,20", {}),
        ("da,a chi,minuti\nred,blue,10\nblue,red,20", {"column": ["da=from", "a chi=to", "minuti=time (min)"]}),
        (book("Notes,none", SETUP), {}),
    ],
    ids=short,
)  # fmt: skip
def test_the_same_changeovers(read, setup, options):
    assert read(CLEAN, setup, **options).setup == MATRIX


@pytest.mark.parametrize(
    ("table", "options", "words"),
    [
        (with_lengths("Belegung", "0:30 1:30 0:45"), {}, '--column "Belegung=processing'),
        (with_lengths("Cycle time", "3 9 4"), {}, "looks like a duration"),
        (with_lengths("duration (min/pc)", "3 9 4"), {}, "for each piece"),
        (with_lengths("duration", "0.0208333 0.0625 0.03125"), {}, "--unit d"),
        (columns(release="06:00 06:00 06:00", Entro="09:00 10:00 11:00", time="1 1 1"), {}, '"Entro=due"'),
        (columns(Slot="08:00-09:00 08:00-10:00 09:00-11:00", time="1 1 1"), {}, '"Slot=window"'),
        (with_lengths("time", "1 1 1", Status="REL|REL TECO|REL"), {}, '--where "Status!=REL TECO"'),
        (with_lengths("time", "1 1 1", Erledigt="|x|"), {}, '--where "Erledigt!=x"'),
        (with_times("release,due", "46097 46097 46098", "46099 46100 46101"), {}, "count of days"),
        (with_times("release,due", "3/4/2026 3/4/2026 3/4/2026", "5/4/2026||"), {}, "--dates"),
        (with_times("release,due", "22:00 22:00 23:00", "02:00||"), {}, "--now"),
        (with_times("release,due", "06:00 06:00 06:00", "#REF!||"), {}, "spreadsheet's error"),
        (columns(due="09:00 10:00 11:00"), {}, "--now"),
        (book(CLEAN, CLEAN), {}, "--sheet"),
        (CLEAN, {"column": "Dauer=processing"}, "unknown column 'Dauer'"),
        (CLEAN, {"column": "due=dew"}, "unknown field"),
        (CLEAN, {"where": "family=green"}, "leaves no row; those under 'family' have 'blue', 'red'"),
        (CLEAN, {"start": "green"}, "--start: unknown job or family 'green'"),
        (CLEAN, {"bin": "{bay}-{level}"}, "--bin: has no meaning"),
        (CLEAN, {"colum": "a=id"}, "did you mean 'column'"),
        (CLEAN, {"setup": SETUP + "cold,5,5"}, '--start "cold"'),
        (CLEAN, {"setup": ",From,\nfrom \\ to,red,blue\nred,0,1\nblue,2,0".replace(",From,", ",,From")}, "differ on whether"),
    ],
    ids=short,
)  # fmt: skip
def test_what_is_in_doubt_is_refused_with_the_way_out(read, table, options, words):
    with pytest.raises(atsptw.InputError) as raised:
        read(table, **options)
    assert words in str(raised.value)


@pytest.mark.parametrize(
    ("table", "words"),
    [
        (with_lengths("processing", "1 1 1"), "--unit"),
        (with_lengths("time (h)", "1 1 1", Machine="M1 M2 M1"), '--where "Machine=M1"'),
        (with_times("release,due", "600 630 700", "900 1200 1415"), "(hhmm)"),
        (with_times("release,due", "2026-03-16 2026-03-16 2026-03-16", "2026-03-17 00:00||"), "(date)"),
        (with_times("release,deadline", "06:00 06:00 06:00", "06:10||"), '--column "deadline=due"'),
        (columns(**{"time (min)": "1 1 1", "window": "8:00-9:00 8:00-9:00 8:00-9:00"}), "start window"),
    ],
    ids=short,
)  # fmt: skip
def test_a_guess_is_never_silent(read, table, words):
    assert words in " ".join(atsptw.solve(read(table)).warnings)


@pytest.mark.parametrize(
    "day",
    [
        "2026-03-17",
        "17.03.2026",
        "20260317",
        "46098",
        dt.date(2026, 3, 17),
        dt.datetime(2026, 3, 17),
    ],
)
def test_a_date_alone_is_the_whole_day(read, day):
    (job,) = read(book([["id", "family", "release date", "due date"], ["a", "red", day, day]])).jobs
    assert (job.release, job.due) == (0, DAY)


def test_a_merged_cell_holds_for_each_of_its_rows(read):
    assert [job.due for job in read(book(CLEAN, merge=["E3:E4"])).jobs] == [32400, 43200, 43200]


def test_clock_times_are_on_the_date_of_their_row(read):
    table = columns(
        Date="2026-03-16 2026-03-17 2026-03-16", window="08:00-10:00|08:00 – 10:00|23:00-01:00"
    )
    hours = [(job.release / 3600, job.due / 3600) for job in read(table).jobs]
    assert hours == [(8, 10), (32, 34), (23, 25)]


def test_min_beside_max_is_no_unit(read):
    instance = read(columns(time_min="0 5 9", time_max="50 60 70"), ",red,blue\nred,0,1\nblue,2,0")
    assert times(instance) == [(0, 0, 50), (0, 5, 60), (0, 9, 70)]


@pytest.mark.parametrize(
    ("now", "release", "due", "hours"),
    [
        ("22:00", "21:00 23:30 01:00", "00:00 04:00 05:00", [(22, 24), (23.5, 28), (25, 29)]),
        ("00:30", "22:00 00:00 01:00", "02:00 04:00 05:00", [(0.5, 2), (0.5, 4), (1, 5)]),
        ("06:00", "05:00 06:00 22:00", "19:00 05:30 02:00", [(6, 19), (6, 5.5), (22, 26)]),
    ],
)
def test_now_settles_the_side_of_midnight(read, now, release, due, hours):
    jobs = read(with_times("release,due", release, due), now=now).jobs
    assert [(job.release / 3600, job.due / 3600) for job in jobs] == hours


def test_changeovers_from_the_start_and_into_the_end_count_in_time_and_cost(read):
    setup = SETUP + "cold,7,3"
    result = atsptw.solve(read(CLEAN, setup, start="cold", end="BLUE", now="06:00"))
    assert (result.objective, result.schedule[1].arrival) == ((7 + 10) * 60, "06:07:00")
    assert atsptw.solve(read(CLEAN, start="b", end="a", column="due=ignore")).sequence == [
        "b",
        "c",
        "a",
    ]


def test_a_row_that_is_left_out_is_not_waited_for(read):
    table = columns(after="|a|b", Status="done open open")
    assert read(table, where="Status=open").precedences == [("b", "c")]


@pytest.mark.parametrize(
    ("table", "options"),
    [
        ("from,to\nIN,04-R-012-03\n04-L-007-01,OUT", {"bin": "{aisle}-{side}-{bay}-{level}"}),
        ("from,to\nIN,4R01203\nIN,5R01203\n4L00701,OUT", {"bin": "{aisle:1}{side:1}{bay:3}{level:2}", "where": "aisle=04"}),
        ("from,to\nIN,W1/12.3/r\nW1/7.1/l,OUT", {"bin": "{}/{bay}.{level}/{side}"}),
        ("Bewegungsart;Lagerplatz\nEinlagerung;R-12-3\nAuslagerung;L-7-1", {}),
        ("type,bay,level,side\n101,12,3,R\n201,7,1,L", {"type": {101: "store", 201: "retrieve"}}),
        ("Von;Nach;Gasse\nIN;R-12-3;4\nIN;R-1-1;5\nL-7-1;OUT;4", {"where": "Gasse=4"}),
        (book("From,,To,,,\nlocation,x,location,bay,level,side\nIN,,,12,3,R\nL-7-1,,OUT,,,"), {}),
    ],
    ids=short,
)  # fmt: skip
def test_the_same_moves(read, crane, table, options):
    moves = read(table, crane=crane, **options).moves
    assert [(move.from_, move.to) for move in moves] == [("IN", "R-12-3"), ("L-7-1", "OUT")]


@pytest.mark.parametrize(
    ("table", "options", "words"),
    [
        ("from,to\nIN,A-1-1\nIN,B-1-1\nIN,C-1-1", {}, "B4: 'C-1-1' has a third side"),
        ("from,to\nIN,01-012-03", {}, "--bin"),
        ("from,to\nIN,1-2-3\nIN,2-2-3", {"bin": "{aisle}-{bay}-{level}"}, '--where "aisle=1"'),
        ("from,to\nIN,1203", {"bin": "{bay}{level}"}, "in just one way"),
        ("type,bin\n311,1-1", {}, '--type "311=store"'),
    ],
)
def test_slots_in_doubt(read, crane, table, options, words):
    with pytest.raises(atsptw.InputError) as raised:
        read(table, crane=crane, **options)
    assert words in str(raised.value)


def test_options_are_saved_in_the_crane_file_or_a_profile(read, crane, tmp_path):
    saved = {"bin": "{aisle:2}{bay:3}{level:2}", "where": {"aisle": 7}, "now": "09:00"}
    (tmp_path / "profile").write_text(json.dumps(saved))
    (tmp_path / "crane").write_text(json.dumps(crane.model_dump() | {"table": saved}))
    table = book([["from", "to"], ["IN", 701203], ["IN", 800101]])
    for files in ({"crane": tmp_path / "crane"}, {"crane": crane, "profile": tmp_path / "profile"}):
        plan = read(table, **files)
        assert ([move.to for move in plan.moves], plan.now) == (["12-3"], "09:00:00")
        assert [move.to for move in read(table, where="aisle=8", **files).moves] == ["1-1"]


def test_a_table_for_people_says_how_the_file_was_read(tmp_path):
    (tmp_path / "jobs").write_text(SAME_JOBS[0][0] + "Summe,,165,,\n")
    (tmp_path / "setup").write_text(SETUP)
    shown = run(
        "solve", tmp_path / "jobs", "--setup", tmp_path / "setup", "--format", "table"
    ).stdout
    assert (
        "read 3 rows: 'Auftrag' as id, 'Farbe' as family, 'Dauer in Minuten' as processing in minutes"
        in shown
    )
    assert "each row as the job before, in minutes; left out row 5 (totals)" in shown


@pytest.mark.parametrize(
    "table",
    [
        "-1 4 -1\n5 -1 6\n7 8 -1",
        "0;4;-1\n5;0;6\n7;8;0\n",
        "[[0, 4, null], [5, 0, 6], [7, 8, 0]]",
        ",p,q,r\np,,4,x\nq,5,,6\nr,7,8,",
        "p,q,r\n0,4,x\n5,0,6\n7,8,0",
        ",1,2,3\n1,0,4,x\n2,5,0,6\n3,7,8,0",
        "\t1\t2\t3\n1\t0\t4\tx\n2\t5\t0\t6\n3\t7\t8\t0",
    ],
)
def test_a_matrix_alone_is_a_job_for_each_row(read, table):
    instance = read(table, None)
    assert [row[:at] + row[at + 1 :] for at, row in enumerate(instance.setup)] == [
        [4, None],
        [5, 6],
        [7, 8],
    ]
    assert (instance.start, instance.end) == (None, None)
    assert ("-1" in table) == any("-1" in note for note in atsptw.solve(instance).warnings)


def test_coordinates_in_place_of_a_matrix(read):
    assert read("id,x,y\na,0,0\nb,30,40", None, speed=2).setup == [[0, 25], [25, 0]]
    table = "id;Latitude;Longitude;service (min)\na;60,0;0;1\nb;61,0;0;1"
    assert read(table, None, speed="60 km/h").setup[0][1] == pytest.approx(111.195, abs=1e-3)
    with pytest.raises(atsptw.InputError, match="--speed"):
        read(table, None)
