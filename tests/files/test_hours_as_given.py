"""Working hours and windows, from options, tables and Python's times."""

import datetime as dt
import json

import pytest

import atsptw
from atsptw import InputError

SETUP = "from\\to (min),x\nx,0\n"


@pytest.fixture
def read(tmp_path):
    def of(table, **options):
        (tmp_path / "jobs.csv").write_text(table)
        (tmp_path / "setup.csv").write_text(SETUP)
        return atsptw.read(tmp_path / "jobs.csv", setup=tmp_path / "setup.csv", **options)

    return of


def spans(problem):
    result = atsptw.solve(problem)
    assert result.status == "optimal"
    return [(visit.start, visit.finish) for visit in result.schedule if visit.job != "(position)"]


def one_job(hours, more=""):
    return f"id,family,processing (h){more and ',pausable'}\na,x,{hours}{more}\n"


def test_a_daily_break(read):
    options = {"now": "11:00", "breaks": "12:00-12:30"}
    assert spans(read(one_job(2), **options)) == [("12:30:00", "14:30:00")]
    assert spans(read(one_job(2, ",yes"), **options)) == [("11:00:00", "13:30:00")]


@pytest.mark.parametrize(
    ("options", "warning"),
    [
        ({"hours": "8:00-5:00"}, "--hours '8:00-5:00' was read as 21 hours"),
        ({"breaks": "12:30-1"}, "--break '12:30-1' was read as 12.5 hours"),
        ({"breaks": "13:00-12:00"}, "--break '13:00-12:00' was read as 23 hours"),
        ({"hours": "08:00-05:00"}, ""),
        ({"breaks": "22:00-6:00"}, ""),
    ],
)
def test_a_night_that_may_mean_an_afternoon_is_warned_of(read, options, warning):
    result = atsptw.solve(read(one_job(1), now="09:00", **options))
    doubts = [each.split(", until")[0] for each in result.warnings if "next day" in each]
    assert doubts == [warning] * bool(warning)


@pytest.mark.parametrize(
    ("hours", "count", "length", "words"),
    [
        ("06:00-14:00", 12, 1, "and there are 8 h between the breaks"),
        ("06:00-22:00", 4, 5, "finishes at 2027-03-02T11:00:00 at the earliest"),
    ],
)
def test_a_conflict_counts_only_the_working_hours(read, hours, count, length, words):
    rows = [f"{job},x,{length},2027-03-01\n" for job in range(count)]
    table = "id,family,processing (h),due\n" + "".join(rows)
    result = atsptw.solve(read(table, now="2027-03-01 06:00", hours=hours))
    assert words in result.conflict.message


def test_a_weekend_and_a_night_shift(read):
    friday = {"now": "2026-03-13 20:00"}
    days = read(one_job(3), hours="Mon-Fri 06:00-22:00", **friday)
    assert spans(days) == [("2026-03-16T06:00:00", "2026-03-16T09:00:00")]
    assert "never to change" in days._warnings[-1]
    nights = read(one_job(9, ",ja"), hours=["Fri,Sun 22:00-06:00"], **friday)
    assert spans(nights) == [("2026-03-13T22:00:00", "2026-03-15T23:00:00")]


@pytest.mark.parametrize(
    ("saturday", "finish"),
    [("2026-03-28", "2026-03-29T23:00:00+02:00"), ("2026-10-24", "2026-10-25T05:00:00+01:00")],
)
def test_the_nights_on_which_the_clocks_change(read, saturday, finish):
    """The night shift has seven hours in spring, and nine in autumn."""
    options = {"now": f"{saturday} 22:00", "hours": "22:00-06:00", "zone": "Europe/Berlin"}
    instance = read(one_job(8, ",yes"), **options)
    assert spans(instance)[0][1] == finish
    assert spans(atsptw.Instance(**json.loads(atsptw.convert(instance, "json"))))[0][1] == finish


def test_a_due_time_after_the_change_is_local_time(read):
    table = "id,family,processing (h),due\na,x,8,2026-03-29 06:00\n"
    assert atsptw.solve(read(table, now="2026-03-28 22:00")).status == "optimal"
    result = atsptw.solve(read(table, now="2026-03-28 22:00", zone="Europe/Berlin"))
    assert result.fallback.late == {"a": 3600}


def test_breaks_reach_as_far_as_the_most_wasteful_schedule(read):
    rows = "".join(f"j{number},x,4.5\n" for number in range(40))
    instance = read(
        f"id,family,processing (h)\n{rows}", now="2026-03-16 08:00", hours="Mon-Fri 08:00-16:00"
    )
    assert max(spans(instance)) == ("2026-05-08T08:00:00", "2026-05-08T12:30:00")


def test_a_job_longer_than_any_shift_is_a_conflict(read):
    result = atsptw.solve(read(one_job(9), now="2026-03-16 08:00", hours="08:00-16:00"))
    assert "fits no stretch between the breaks" in result.conflict.message


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"breaks": "noon", "now": "08:00"}, "--break: should be like"),
        ({"hours": "Mon-Fry 06:00-22:00", "now": "08:00"}, "--hours: should be like"),
        ({"hours": "Mon 06:00-22:00", "now": "08:00"}, "have no dates"),
        ({"hours": "06:00-22:00"}, "need clock times"),
        ({"hours": "06:00-07:00", "breaks": "05:00-08:00", "now": "08:00"}, "no time to work"),
        ({"zone": "Mars/Olympus", "now": "2026-03-16 08:00"}, "should be a time zone"),
        ({"hours": "06:00:00-06:00:01", "now": "08:00"}, "more than 10000 breaks"),
    ],
)
def test_refuses(read, options, message):
    with pytest.raises(InputError, match=message):
        read(one_job(9, ",1"), **options)


@pytest.mark.parametrize(
    ("header", "cells", "start"),
    [
        ("windows", '"13:00-14:00; 08:00-09:00"', "09:00:00"),
        ("window", '"08:00-09:30, 13:00-14:00"', "13:00:00"),
        ("Window 1,Window 2,Window 3", "08:00-09:30,,13:00-15:00", "13:00:00"),
        ("release 1,deadline 1,release 2,deadline 2", "07:00,08:00,10:00,11:00", "10:00:00"),
        (
            "window start 1,window end 1,window start 2,window end 2",
            "08:00,10:00,13:00,15:00",
            "09:00:00",
        ),
    ],
)
def test_several_windows_in_a_table(read, header, cells, start):
    instance = read(f"id,family,processing (h),{header}\na,x,1,{cells}\n", now="09:00")
    assert spans(instance)[0][0] == start


def test_a_due_time_beside_several_windows_holds_for_all(read):
    table = (
        "id,family,processing (h),windows,due,pausable\na,x,1,08:00-09:00; 13:00-14:00,13:30,yes\n"
    )
    (job,) = read(table, now="10:00").jobs
    assert (job.due, job.windows) == (13.5 * 3600, [(8 * 3600, 9 * 3600), (13 * 3600, 14 * 3600)])


def test_a_crane_stands_in_its_break(examples):
    plan = json.loads((examples / "crane.json").read_text())
    move = {"id": "a", "from": "IN", "to": "9-3", "release": "11:59:50"}
    stated = atsptw.CranePlan(
        **plan | {"moves": [move], "now": "11:00", "breaks": [["12:00", "12:30"]]}
    )
    assert spans(stated)[0][0] == "12:30:00"
    orders = atsptw.read(
        examples / "orders.csv", crane=examples / "crane.json", breaks="08:02-08:04"
    )
    assert orders.breaks[0] == ("08:02:00", "08:04:00")


def test_python_times_in_windows_and_breaks():
    def at(hour):
        return dt.datetime(2026, 3, 16, hour)

    job = {"processing": dt.timedelta(hours=2), "release": at(9), "windows": [(at(10), at(14))]}
    instance = atsptw.Instance(jobs=[job], setup=[[0]], breaks=[(at(11), at(12))])
    assert spans(instance) == [("2026-03-16T12:00:00", "2026-03-16T14:00:00")]


def test_the_plot_shades_breaks(read):
    instance = read(one_job(2), now="11:00", breaks="12:00-12:30")
    axes = atsptw.plot(instance, atsptw.solve(instance)).subfigs[0].axes[0]
    (shade,) = (each for each in axes.collections if each.get_label() == "break")
    assert {x for x, _ in shade.get_paths()[0].vertices} == {12 * 3600, 12.5 * 3600}


def test_prices_in_a_table(read):
    table = "id,family,processing (min),due,late_cost,skip_cost\na,x,10,5,2,\nb,x,10,5,,7\n"
    result = atsptw.solve(read(table))
    assert (result.sequence, result.skipped, result.objective) == (["a"], ["b"], 17)
    assert atsptw.solve(read(table.replace("5,2,", "5,,"), late_cost=1)).objective == 5 + 7


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ("Current setup:,x\nid,family,processing (min)\na,x,1\n", "--start says"),
        ("id,family,processing (min),status\na,x,1,open\nb,x,1,Running\n", '--running "b=30min"'),
        ("id,family,processing (min),status\na,x,1,open\nb,x,1,kész\n", '"status!=kész"'),
    ],
)
def test_what_tells_of_the_start_or_a_state_is_not_dropped_in_silence(read, table, message):
    assert any(message in warning for warning in read(table)._warnings)


def test_a_date_and_a_time_under_unlike_headers_are_joined_or_refused(read):
    table = "id,family,processing (min),Ship date,Cut-off\n"
    table += "a,x,1,2026-03-16,10:00\nb,x,1,2026-03-17,09:00\n"
    with pytest.raises(InputError, match="other half of 'due'"):
        read(table, now="2026-03-16 06:00")
    instance = read(table, now="2026-03-16 06:00", column=["Ship date=due", "E=due"])
    assert [job.due for job in instance.jobs] == [10 * 3600, 33 * 3600]


def test_a_unit_of_time_beside_that_of_a_quantity(read):
    instance = read("id,family,ME,Dauer,ZE\na,x,ST,2,STD\nb,x,KG,30,MIN\n")
    assert [job.processing for job in instance.jobs] == [7200, 1800]
