"""The contract checks, and what happens to a plugin that misbehaves."""

import ast
import re
from dataclasses import dataclass
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest

import swaylab
from elections import election
from swaylab.plugin import registry
from swaylab.testing import check

NAMES = swaylab.plugins()
PRESETS = {"netscience", "facebook", "polblogs", "irvine"}


@pytest.mark.parametrize(
    ("kind", "name"), [(kind, name) for kind, names in NAMES.items() for name in names]
)
def test_every_built_in_keeps_its_contract(kind, name, tmp_path, monkeypatch):
    files = {
        ("network", "file"): "a,b\nb,c\nc,d\n",
        ("uncertainty", "table"): "spread,turnout:A\n0.5,1\n2,1.2\n",
        ("evidence", "cascades"): "cascade,voter,time\n1,v1,0\n1,v2,1\n2,v3,0\n",
        ("preferences", "file"): "voter,ballot\n" + "".join(f"v{n},A>B\n" for n in range(24)),
        ("preferences", "preflib"): "2\n1,A\n2,B\n3,3,2\n2,1,2\n1,2,1\n",
    }
    options = {
        ("preferences", "attribute"): {"name": "community"},
        ("rule", "scoring"): {"vector": [3, 2, 2, 0]},
        ("rule", "stv"): {"seats": 2},
        ("evidence", "reach"): {"voters": 2},
        ("rule", "districts"): {"attribute": "community"},
        ("lever", "add_ties"): {"sources": ["v1"]},
        ("lever", "messages"): {"messages": ["for:A", "against:B"]},
        ("rival", "fixed"): {"seeds": ["v1"]},
        ("solver", "fixed"): {"seeds": ["v1"]},
        ("defense", "fixed"): {"voters": ["v1"]},
    }.get((kind, name), {})
    if (kind, name) in files:
        options = {"path": tmp_path / ("ballots.soc" if name == "preflib" else "table.csv")}
        options["path"].write_text(files[kind, name])
    if name in PRESETS:
        data = Path(__file__).parents[3] / "shared" / "networks"
        if not data.is_dir():
            pytest.skip("the published networks are not beside the checkout")
        monkeypatch.setenv("SWAYLAB_DATA", str(data))
    check(swaylab.make(kind, name, **options), **{"scenarios": 12} if kind == "solver" else {})


def plugin(base, doc="Help.", **members):
    return dataclass(frozen=True)(type("Odd", (base,), {"__doc__": doc, **members}))()


def leaky(seeds, protected, rng):
    return np.ones((64, 24), bool)


def lever(names="xy", verb="make", **given):
    def moves(self, campaign, context):
        parts = {key: value(campaign) if callable(value) else value for key, value in given.items()}
        return swaylab.Moves(campaign.network, {"name": names}, **{"reaches": [0, 1]} | parts)

    return plugin(swaylab.Lever, moves=moves, verb=verb)


BROKEN = [
    (plugin(swaylab.Attack, doc=None, apply=lambda _, r, *__: r), "needs a docstring"),
    (
        plugin(swaylab.Attack, apply=lambda _, r, *__: r[1:]),
        r"attack=.*Odd must return shape \(24, 4\)",
    ),
    (
        plugin(swaylab.Attack, apply=lambda _, r, *__: r * 0),
        "Odd: A ranking lists a candidate twice",
    ),
    (plugin(swaylab.Attack, apply=lambda _, r, *__: r * 0 + np.arange(4)), "an empty ballot"),
    (
        plugin(swaylab.NetworkSource, load=lambda *_: []),
        "Odd must return a swaylab.Network, not list",
    ),
    (plugin(swaylab.Weights, assign=lambda _, n, c: np.full(n.arcs, 2)), "numbers from 0 to 1"),
    (
        plugin(swaylab.Weights, assign=lambda _, n, c: np.random.default_rng().random(n.arcs)),
        "two runs differ",
    ),
    (
        plugin(swaylab.Preferences, ballots=lambda *_: swaylab.Ballots("AB", np.array([[0, 1]]))),
        "a ballot a voter",
    ),
    (
        plugin(
            swaylab.Diffusion,
            prepare=lambda *_: swaylab.Simulation(lambda *_: np.ones((64, 5), bool)),
        ),
        "Odd failed: it gave",
    ),
    (plugin(swaylab.Diffusion, prepare=lambda *_: swaylab.Simulation(leaky)), "protected voter"),
    (plugin(swaylab.ScoringRule, points=lambda *_: np.ones(2)), r"Odd gave points of shape \(2,\)"),
    (plugin(swaylab.Rule, tally=lambda _, r: r[:, :2]), "Odd gave scores of shape"),
    (plugin(swaylab.Rule, tally=lambda _, r: swaylab.places(r) * len(r)), "same as a recount"),
    (
        plugin(swaylab.Objective, constructive=True, values=lambda _, o: o.gain.mean()),
        "one finite value",
    ),
    (
        plugin(
            swaylab.Objective, constructive=True, measure="gain", values=lambda _, o: 2 * o.gain
        ),
        "promises",
    ),
    (plugin(swaylab.Solver, solve=lambda *_: swaylab.Plan([0, 1, 2])), "at most 2 seeds"),
    (plugin(swaylab.Solver, solve=lambda *_: swaylab.Plan([0, 0])), "distinct"),
    (plugin(swaylab.Solver, solve=lambda *_: swaylab.Plan([], status="optimal")), "calls optimal"),
    (plugin(swaylab.Solver, solve=lambda *_: swaylab.Plan([], bound=0.0)), "beats its bound"),
    (plugin(swaylab.Defense, protect=lambda *_: np.arange(3)), "at most 0 voters"),
    (plugin(swaylab.Attack, apply=lambda _, r, *__: swaylab.Lottery(0.5, r)), "Write a lottery"),
    (plugin(swaylab.Attack, apply=lambda _, r, *__: swaylab.Lottery([(0.5, r)] * 2)), "Write a"),
    (
        plugin(swaylab.Attack, apply=lambda _, r, *__: swaylab.Lottery((0.6, r), (0.6, r))),
        "sum to 1 at most, unlike those of voter 'v0'",
    ),
    (plugin(swaylab.Lever, moves=lambda *_: [0, 1]), "Odd must return a swaylab.Moves, not list"),
    (lever("xx"), "the same labels"),
    (lever(allowed=False), "it must offer a move"),
    (lever(verb=""), "its words must be text"),
    (lever(costs=[1, 0]), "The cost of name 'y' is 0"),
    (lever(chance=[2, 1]), "The chance of name 'x' is 2"),
    (lever(reaches=[0]), "an entry for each of the 2 moves"),
    (lever(reaches=[0, 24]), "The voters in `reaches` are numbered 0 to 23"),
    (lever(reaches=[np.arange(24) < 3] * 2), "not ids or masks"),
    (lever(reaches=["v0", "v1"]), "not ids or masks"),
    (lever(cuts=[(0, 0), (0, 0)]), "no tie from 'v0' to 'v0'"),
    (lever(reaches=None, silences=[0, 1], chance=0.5), "cuts and silences are sure"),
    (lever(chance=lambda _: np.random.default_rng().random(2)), "two runs differ"),
    (lever(costs=lambda campaign: campaign.constructive), "The cost of name 'x' is 0"),
    (plugin(swaylab.Rival, choose=lambda *_: [1, 1]), "Odd must return a list of distinct numbers"),
    (plugin(swaylab.Rival, choose=lambda *_: ["v1"]), "distinct numbers of voters"),
    (plugin(swaylab.Rival, choose=lambda _, own, c: [24 * own.constructive]), "of voters"),
    (
        plugin(swaylab.Rival, choose=lambda *_: np.random.default_rng().permutation(24)[:9]),
        "two runs differ",
    ),
]


@pytest.mark.parametrize(("broken", "reason"), BROKEN)
def test_a_breach_of_contract_is_named(broken, reason):
    with pytest.raises(AssertionError, match=reason):
        check(broken)


def test_instances_of_ones_own_are_enough_even_for_a_model_in_plain_numpy():
    @dataclass(frozen=True)
    class OneHop(swaylab.Diffusion):
        """Seeds tell their neighbors, who tell nobody."""

        def prepare(self, network, weights, context):
            def simulate(seeds, protected, rng):
                live = (rng.random((64, network.arcs)) < weights) & np.isin(network.tails, seeds)
                reached, (scenario, arc) = np.zeros((64, network.voters), bool), np.nonzero(live)
                reached[scenario, network.heads[arc]] = reached[:, seeds] = True
                reached[:, protected] = False
                return reached

            return swaylab.Simulation(simulate)

    cautious = plugin(swaylab.Objective, constructive=True, values=lambda _, o: np.sqrt(o.gain))
    check(OneHop())
    check(cautious)
    arcs = [(0, 1, 1), (1, 2, 0.5), (1, 3, 0.5), (1, 4, 1)]
    result = swaylab.run(
        **election(arcs, [[1, 0]] * 5, 2), diffusion=OneHop(), objective=cautious, budget=1
    )
    assert result.seeds == ("v1",)
    assert result.mov.mean == pytest.approx(6, abs=0.057)  # four standard errors
    assert result.value.mean == pytest.approx((2 + 2 * 6**0.5 + 8**0.5) / 4, abs=0.02)


@pytest.fixture
def install(monkeypatch):
    """Adds an entry point whose module comes from `load`."""

    def add(load):
        package = SimpleNamespace(name="acme", version="2")
        entry = SimpleNamespace(dist=package, value="acme_plugin", load=load)
        found = [entry, *registry.entry_points(group="swaylab")]
        monkeypatch.setattr(registry, "entry_points", lambda group: found)
        registry.installed.cache_clear()

    yield add
    registry.installed.cache_clear()


def offering(name, cls):
    class Module:
        @swaylab.hookimpl
        def swaylab_register(self, register):
            register(name, cls)

    return Module


class Misspelt:
    @swaylab.hookimpl
    def swaylab_registr(self, register): ...


IDLE = type(plugin(swaylab.Attack, apply=lambda _, rankings, *__: rankings))


@pytest.mark.parametrize(
    ("load", "message"),
    [
        (
            lambda: __import__("no_such_module"),
            "'acme_plugin' of acme failed to load: ModuleNotFound",
        ),
        (Misspelt, "unknown hook 'swaylab_registr'"),
        (offering("shift", IDLE), "'shift' of acme was left out: attack=shift is taken by swaylab"),
        (offering("mine", swaylab.Attack), "'mine' of acme was left out: it lacks apply()"),
        (offering("mine", dict), "exactly one kind"),
    ],
)
def test_a_broken_plugin_is_named_and_stops_no_other_run(install, load, message):
    install(load)
    result = swaylab.run(solver="degree", holdout=64)
    assert result.mov.mean > 0
    assert message in result.notes[0]
    with pytest.raises(swaylab.SwaylabError, match=re.escape(message)):
        swaylab.run(attack="mine")


def test_an_outside_plugin_runs_by_name_and_its_version_is_recorded(install):
    install(offering("idle", IDLE))
    result = swaylab.run(attack="idle", holdout=64)
    assert (result.mov.mean, result.versions["acme"], result.config.attack.plugin) == (
        0,
        "2",
        "idle",
    )


def test_the_core_compares_nothing_with_a_plugins_name():
    names = {name for listed in NAMES.values() for name in listed} - {"reach"}  # also an effect
    for path in Path(swaylab.__file__).parent.rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text())):
            if isinstance(node, ast.Compare | ast.MatchValue):
                constants = {n.value for n in ast.walk(node) if isinstance(n, ast.Constant)}
                assert not constants & names, f"{path}:{node.lineno}"
