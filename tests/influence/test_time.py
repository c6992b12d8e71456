"""Logs as people write them, timelines, and the errors of a campaign in time."""

from dataclasses import dataclass, replace
from datetime import datetime, timedelta, timezone

import numpy as np
import pytest

import swaylab
from elections import agrees, election, problem_of
from wider import IN_TIME, keys_of

START = datetime(2024, 2, 27, 9, 5, 30)
HOURS = [0, 25, 26, 74, 7]  # across a leap day
PAIRS = ["a,b", "b,c", "c,d", "d,e", "a,b"]
CHAIN = election([(0, 1, 1), (1, 2, 0.5), (2, 3, 1)], [[1, 0]] * 5, 2)


def log(tmp_path, times, header="from,to,time", **more):
    rows = [f'{pair},"{time}"' for pair, time in zip(PAIRS, times, strict=False)]
    (tmp_path / "log.csv").write_text("\n".join(filter(None, [header, *rows])), "utf-8")
    return {"network": {"plugin": "file", "path": tmp_path / "log.csv", "directed": True} | more}


def steps(keys, **options):
    network = problem_of(**keys, diffusion={"plugin": "contacts"} | options).network
    return sorted(network.opens.tolist())


@pytest.mark.parametrize(
    "form",
    [
        "%Y-%m-%d %H:%M:%S",
        "%Y-%m-%dT%H:%M:%S.%fZ",
        "%Y/%m/%d %H:%M",
        "%Y.%m.%d %H:%M",
        "%d.%m.%Y %H:%M",
        "%d/%m/%Y %H:%M:%S",
        "%m/%d/%y %I:%M %p",
        "%d-%b-%Y %H:%M",
        "%B %d, %Y %I:%M:%S %p",
        "%a, %d %b %Y %H:%M:%S GMT",
        "%a %b %d %H:%M:%S +0000 %Y",
    ],
)
def test_dates_give_the_same_steps_in_any_spelling(tmp_path, form):
    keys = log(tmp_path, [(START + timedelta(hours=hours)).strftime(form) for hours in HOURS])
    assert steps(keys, period="1h") == steps(keys) == sorted(1 + hours for hours in HOURS)
    assert steps(keys, period="2 days") == [1, 1, 1, 1, 2]


@pytest.mark.parametrize("form", ["%Y-%m-%d %H:%M%z", "%d %b %Y %H:%M GMT%z"])
def test_time_zones_are_allowed_for(tmp_path, form):
    times = [
        (START + timedelta(hours=hours)).replace(tzinfo=timezone(timedelta())) for hours in HOURS
    ]
    local = [time.astimezone(timezone(timedelta(hours=3 * n - 5))) for n, time in enumerate(times)]
    assert steps(log(tmp_path, [time.strftime(form) for time in local]), period="1h")[-1] == 75


@pytest.mark.parametrize(
    ("times", "options", "wanted"),
    [
        ([0.1, 0.2, 0.3, 0.7, 0.4], {"period": 0.1}, [1, 2, 3, 4, 7]),
        (["0,5", "1", "2,5"], {}, [1, 2, 5]),
        ([1700000000.25, 1700000000.5, 1700000002], {}, [1, 2, 8]),
        ([-20, 0, 19, 20], {"period": 20}, [1, 2, 2, 3]),
        ([20240228, 20240301], {"period": "1d"}, [1, 3]),
        (["9:58", "10:01"], {"period": "1min"}, [1, 4]),
    ],
)
def test_steps_are_whole_periods_from_the_earliest_time(tmp_path, times, options, wanted):
    assert steps(log(tmp_path, times), **options) == wanted


def test_a_data_frames_dates_are_read():
    pandas = pytest.importorskip("pandas")
    times = pandas.to_datetime([START + timedelta(hours=hours) for hours in HOURS])
    ends = [pair.split(",") for pair in PAIRS]
    frame = pandas.DataFrame(ends, columns=["source", "target"]).assign(sent=times)
    assert steps({"network": frame}, period="1h") == [1, 1, 8, 8, 26, 26, 27, 27, 75, 75]


@pytest.mark.parametrize(
    ("times", "options", "said"),
    [
        ([1, "", 3], {}, "line 3: the time 'time' is missing"),
        (["2024-03-01", "NA"], {}, "line 3: the time 'time' is missing"),
        ([1, "soon"], {}, "line 3: the time 'soon' is no number"),
        (["2024-03-01", "March"], {}, "line 3: 'March' cannot be read as a time"),
        (["2024-03-01", "2024-02-30"], {}, "line 3: '2024-02-30' cannot be read"),
        (["13/03/2024", "03/14/2024"], {}, "cannot be read"),
        (["1 Mar 2024 10:00 CST"], {}, "cannot be read"),
        (["01/03/2024", "02/03/2024"], {}, "network.dates=day_first"),
        (["2024-03-01 10:00", "2024-03-01 10:00Z"], {}, "their order is unknown"),
        (["2024-03-01"], {"period": 1}, "needs a unit, as in 1s, 1h or 1d"),
        ([1, 2], {"period": "1h"}, "if they are seconds, it is 3600"),
        ([1, 2], {"period": 0}, "must be a number above 0"),
        ([1, 2], {"period": "3 moons"}, "must be a number above 0"),
        ([0, 1, 1e12], {}, "Set a longer diffusion.period"),
        ([1, 2], {"time": "when"}, "edge column 'when'"),
    ],
)
def test_a_bad_time_is_named(tmp_path, times, options, said):
    with pytest.raises(swaylab.SwaylabError, match=said):
        steps(log(tmp_path, times), **options)


def test_the_order_of_day_and_month_can_be_given(tmp_path):
    orders = (
        log(tmp_path, ["01/03/2024", "02/03/2024"], dates=x) for x in ("day_first", "month_first")
    )
    assert [steps(keys, period="1d") for keys in orders] == [[1, 2], [1, 32]]


@pytest.mark.parametrize(("header", "column"), [("from,to,Timestamp", "Timestamp"), ("", "3")])
def test_a_log_that_is_read_as_a_plain_network_gets_a_note(tmp_path, header, column):
    keys = log(tmp_path, [1_700_000_000 + 3600 * hours for hours in HOURS], header) | {"budget": 1}
    plain, timed = (" ".join(swaylab.run(**keys, diffusion=x).notes) for x in ("icm", "contacts"))
    assert f"column {column}." in plain and "diffusion=contacts" in plain and "Merged" in plain
    assert "back in time" not in timed and "Merged" not in timed


def test_repeated_contacts_have_their_own_coins_and_weights():
    columns = {"weight": [0.5, 0.2, 1], "time": [1, 2, 2]}
    network = swaylab.Network.from_edges(
        "abcde", [0, 0, 1], [1, 1, 2], directed=True, columns=columns
    )
    keys = CHAIN | {"network": network, "diffusion": {"plugin": "contacts", "time": "time"}}
    chances = problem_of(**keys, scenarios=20_000).sample.chances([0])
    assert chances == pytest.approx([1, 0.6, 0.5, 0, 0], abs=0.02)


@dataclass(frozen=True)
class SteppedContacts(type(swaylab.make("diffusion", "contacts"))):
    def prepare(self, network, weights, context):
        return swaylab.Process(lambda _, now: now.ties.summed(now.heard & now.live) > 0)


@pytest.mark.parametrize("model", ["log in a race", "log, late and shared"])
def test_a_process_follows_a_log_as_live_arcs_do(model):
    keys = keys_of(IN_TIME[model] | {"attack.memory": 0.8}, 2)[0]
    one, other = (problem_of(**keys | x) for x in ({}, {"diffusion": SteppedContacts()}))
    margins = [problem.sample.outcomes([0, 3, 7]).margin for problem in (one, other)]
    assert np.array_equal(*margins) and np.ptp(margins[0])


@pytest.mark.parametrize(
    ("keys", "said"),
    [
        ({"lever.at": [0, 5], "diffusion.steps": 4}, "lever.at has step 5, which is past the dead"),
        ({"rival": "degree", "rival.at": 11, "diffusion": "voter"}, "rival.at has step 11"),
        ({"lever.at": [-1]}, "lever.at must list steps"),
        ({"lever.at": [1, 1]}, "each of them once"),
        ({"attack.memory": 0.5}, "attack.memory needs a deadline"),
        ({"attack.memory": 2, "diffusion.steps": 2}, "attack.memory must lie between 0 and 1"),
        ({"diffusion.sharing": 2}, "diffusion.sharing must lie between 0 and 1"),
        ({"diffusion": "contacts"}, "needs a time for each edge"),
        ({"defense": "takedown", "defense.after": 0}, "defense.after must be from 1"),
        ({"defense": "takedown", "diffusion.steps": 10**6}, "looks after every step"),
    ],
)
def test_a_mistake_about_time_is_named(keys, said):
    with pytest.raises(swaylab.SwaylabError, match=said):
        swaylab.run(**CHAIN | keys)


def test_keys_at_their_defaults_change_nothing():
    keys = CHAIN | {"rival": "degree", "rival.budget": 1, "budget": 1, "holdout": 500}
    more = {"lever.at": [0], "rival.at": 0, "attack.memory": 1, "diffusion.sharing": 1}
    one, other = (swaylab.run(**keys | x).to_dict() | {"seconds": 0} for x in ({}, more))
    assert one == other and "step" not in one["moves"][0]


def test_the_timeline_follows_the_sides_the_moves_and_the_detection(tmp_path):
    (tmp_path / "plan.csv").write_text("voter,step\nv0,1.0\n")
    keys = CHAIN | {"lever.at": [0, 1], "diffusion.steps": 4, "holdout": 20_000}
    keys |= {"rival": {"plugin": "fixed", "seeds": ["v4"], "at": 2}}
    keys |= {"defense": {"plugin": "takedown", "after": 3, "delay": 0}}
    result = swaylab.run(**keys, solver={"plugin": "fixed", "plan": tmp_path / "plan.csv"})
    line, detection = result.timeline, result.detection
    assert line.reached.attacker == pytest.approx([0, 1, 2, 2.5, 2.5], abs=0.1)
    assert (line.reached.rival, dict(line.moves[0])) == ((0, 0, 1, 1, 1), {"step": 1, "count": 1})
    assert agrees(detection.chance, 0.5) and detection.step.mean == 3
    assert detection.by_step == pytest.approx([0, 0, 0, 0.5, 0.5], abs=0.02)
    assert result.seeds == ("v0",) and "v0 at step 1" in result._repr_html_()
    assert swaylab.Result.load(result.save(tmp_path)).timeline == line and result.plot("timeline")


def test_a_takedown_detects_in_the_last_step_too():
    keys = CHAIN | {"diffusion.steps": 1, "solver": {"plugin": "fixed", "seeds": ["v0"]}}
    assert (
        swaylab.run(**keys, defense={"plugin": "takedown", "after": 2}).detection.chance.mean == 1
    )


def test_search_stays_quiet_and_strikes_late_against_a_takedown():
    """v0 reaches most, but is watched. v1's audience holds a monitor."""
    arcs = [(0, v, 1) for v in range(3, 30)] + [(1, v, 1) for v in range(30, 45)]
    arcs += [(v, v + 1, 1) for v in range(45, 56)] + [(2, 45, 1)]
    keys = election(arcs, [[1, 0]] * 60, 2)
    watched = {"watched": tuple("1" if voter in (0, 30) else "0" for voter in range(60))}
    keys["network"] = replace(keys["network"], attributes=watched)
    keys |= {"defense": {"plugin": "takedown", "among": "watched", "after": 1, "delay": 0}}
    result = swaylab.run(**keys, budget=2, **{"lever.at": [0, 11], "diffusion.steps": 12})
    assert result.mov.mean == 2 * (13 + 16) and result.detection.step.mean == 12
