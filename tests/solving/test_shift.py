"""The dispatcher, and the replay of a shift."""

import json
import pickle
import subprocess
import sys

import pytest

import atsptw
from atsptw import CranePlan, Dispatcher, InputError

SITE = {
    "crane": {"speed": {"x": 1, "y": 1}, "handling": 5, "position": "IN"},
    "rack": {"bay_width": 1, "level_height": 1},
    "stations": {"IN": {"x": 0, "y": 0, "queue": True}, "OUT": {"x": 0, "y": 0}},
}


def get(name, bay, **more):
    return {"id": name, "from": f"{bay}-0", "to": "OUT", **more}


def put(name, bay, **more):
    return {"id": name, "from": "IN", "to": f"{bay}-0", **more}


def plan_of(*moves, **more):
    return CranePlan(**SITE, moves=moves, **more)


def test_a_conveyor_keeps_the_order_of_releases_and_then_of_the_list():
    plan = plan_of(put("c", 1, release=5), put("a", 90, release=2), put("b", 50, release=2), now=10)
    assert atsptw.solve(plan).sequence == ["a", "b", "c"]


def test_a_move_is_not_picked_up_before_it_is_known():
    assert atsptw.solve(plan_of(get("a", 3, known=70))).schedule[0].start == 70


def test_each_policy_on_a_shift_worked_by_hand():
    plan = plan_of(get("far", 40), put("in", 39, release=0), get("near", 2, known=1, due=60))
    policies = atsptw.simulate(plan).policies
    assert policies["fifo"].sequence == ["far", "in", "near"]
    assert (policies["fifo"].empty_travel, policies["fifo"].finish) == (77, 188)
    assert (policies["fifo"].late_moves, policies["fifo"].lateness) == (1, 128)
    assert policies["nearest"].sequence == ["in", "far", "near"]
    assert policies["optimal"].sequence == ["in", "near", "far"]
    assert policies["optimal"].lateness == 38


def test_no_choice_depends_on_an_order_that_is_not_yet_known():
    plan = atsptw.generate_crane(50, 3, load=1.2, shift=True)
    options = {"time_limit": float("inf"), "hindsight": 0}
    whole = atsptw.simulate(plan, **options).policies
    for count in (15, 35):
        hidden = plan.moves[count]
        others = [m.model_copy(update={"due": m.due - 500}) for m in plan.moves[count : count + 5]]
        changed = plan.model_copy(update={"moves": [*plan.moves[:count], *others]})
        for name, replay in atsptw.simulate(changed, **options).policies.items():
            visits = whole[name].schedule
            chosen = 1 + sum(visit.finish < (hidden.known or hidden.release) for visit in visits)
            assert chosen > 5
            assert replay.schedule[: chosen - 1] == visits[: chosen - 1]


def test_replays_keep_every_rule_and_hindsight_beats_them():
    plan = atsptw.generate_crane(40, 1, load=1.1, shift=True).model_copy(
        update={"breaks": [(300, 500)]}
    )
    simulation = atsptw.simulate(plan, hindsight=0.5)
    for replay in simulation.policies.values():
        verdict = atsptw.check(plan, replay.sequence, late_cost=0)
        assert (verdict.feasible, verdict.costs.arcs) == (True, replay.empty_travel)
        assert all(visit.finish <= 300 or visit.start >= 500 for visit in replay.schedule)
    optimal, best = simulation.policies["optimal"], simulation.hindsight
    assert best.bound <= best.empty_travel <= optimal.empty_travel
    assert optimal.empty_travel < simulation.policies["fifo"].empty_travel
    assert len(atsptw.plot(plan, simulation).axes[0].lines) == 3


def test_a_due_time_that_cannot_be_kept_stops_nothing():
    dispatcher = Dispatcher(plan_of(get("late", 50, due=-100)), time_limit=0)
    assert dispatcher.next(0, "IN").id == "late"
    assert dispatcher.next(1, "OUT") is None


def test_it_waits_for_a_release_only_with_nothing_else_to_do():
    dispatcher = Dispatcher(plan_of(put("later", 9, release="08:10", due="08:11"), now="08:00"))
    assert dispatcher.next("08:00", "IN") is None
    dispatcher.add(get("now", 30))
    assert dispatcher.next("08:01", "IN").id == "now"
    assert dispatcher.next("08:10", {"bay": 1, "level": 0}).id == "later"


@pytest.mark.parametrize("due", [None, 50])
def test_no_move_waits_for_ever(due):
    dispatcher = Dispatcher(plan_of(get("far", 900, due=due)))
    for step in range(400):
        now = 600 * step
        for twin in "ab":
            dispatcher.add(get(f"{twin}{step}", 1, known=now, due=now))
        if "far" in (dispatcher.next(now, "OUT").id, dispatcher.next(now, "OUT").id):
            break
    assert 0 < step < 399


@pytest.mark.parametrize(
    ("action", "message"),
    [
        (lambda d: d.add({"from": "NOWHERE", "to": "1-1"}), "from: .*station"),
        (lambda d: d.add(get("a", 4)), "also the id"),
        (lambda d: d.add(get("x", 4, due="08:00")), "clock time"),
        (lambda d: d.add(get("x", 4, skip_cost=1)), "skip_cost: is not supported"),
        (lambda d: d.add(put("x", 4, release=1, after=["b"])), "would close a cycle"),
        (lambda d: d.cancel("z"), "cancel: "),
        (lambda d: d.next(0, "NOWHERE"), "position: "),
        (lambda d: d.next("soon", "IN"), "now: "),
    ],
)
def test_an_error_leaves_the_plan_as_it_was(action, message):
    dispatcher = Dispatcher(plan_of(get("a", 3), put("b", 7, release=5)))
    with pytest.raises(InputError, match=message):
        action(dispatcher)
    assert [move.id for move in dispatcher.waiting] == ["a", "b"]
    dispatcher.cancel("a")
    assert dispatcher.next(9, "IN").id == "b"


def test_its_memory_does_not_grow_with_the_moves_that_are_done():
    dispatcher, sizes = Dispatcher(plan_of()), []
    for step in range(1000, 1100):
        dispatcher.add(get(f"m{step}", 5, after=[f"m{step - 1}"]))
        assert dispatcher.next(step, "OUT")
        sizes.append(
            len(pickle.dumps({k: v for k, v in vars(dispatcher).items() if k != "_numbers"}))
        )
    assert sizes[-1] == sizes[1]


def test_one_answer_for_each_aisle(tmp_path):
    (tmp_path / "crane.json").write_text(json.dumps(SITE))
    (tmp_path / "orders.csv").write_text("id,from,to\na,IN,01-5-1\nb,02-7-1,OUT\nc,1-9-1,OUT\n")
    command = ["batch", "orders.csv", "--crane", "crane.json", "--bin", "{aisle}-{bay}-{level}"]

    def answers(column):
        run = [sys.executable, "-m", "atsptw", *command, "--workers", "1", "--by", column]
        done = subprocess.run(run, cwd=tmp_path, capture_output=True, text=True)
        return [json.loads(line) for line in done.stdout.splitlines()]

    assert [(a["name"], a["sequence"]) for a in answers("aisle")] == [
        ("01", ["a", "c"]),
        ("02", ["b"]),
    ]
    assert "--by: " in answers("floor")[0]["error"]
