"""Fitting the spread to a log of cascades, or to a mean reach."""

import json

import numpy as np
import pytest

import swaylab
from cli.driving import swaylab_command  # noqa: F401

HUBS, LEAVES = 40, 10
IDS = [f"voter{n}" for n in range(HUBS * (LEAVES + 1))]
STARS = swaylab.Network.from_edges(
    IDS, np.arange(HUBS).repeat(LEAVES), np.arange(HUBS, len(IDS)), directed=True
)


def log(folder, sizes, more=()):
    """Each cascade starts at a hub, and reaches that many of its leaves."""
    rows = []
    for number, size in enumerate(sizes):
        hub = number % HUBS
        rows.append(f"c{number},voter{hub},0")
        rows += [f"c{number},voter{HUBS + LEAVES * hub + n},{1 + n}" for n in range(size)]
    (path := folder / "log.csv").write_text("\n".join(["cascade,voter,time", *rows, *more]))
    return {"plugin": "cascades", "path": path}


def binomial(count=400, weight=0.3):
    return np.random.default_rng(0).binomial(LEAVES, weight, count)


def test_on_stars_the_fit_is_the_share_of_leaves_reached_with_its_binomial_interval(tmp_path):
    sizes = binomial()
    fit = swaylab.fit(network=STARS, evidence=log(tmp_path, sizes) | {"smallest": 1})
    share = sizes.mean() / LEAVES
    assert fit.weight.mean == pytest.approx(share, rel=0.02)
    assert fit.factor.mean == pytest.approx(10 * fit.weight.mean)
    error = np.sqrt(share * (1 - share) / LEAVES / len(sizes))
    assert fit.weight.high - fit.weight.low == pytest.approx(2 * 1.96 * error, rel=0.25)
    assert fit.reproduced
    assert fit.informative
    assert "upper estimate" in fit.findings[-1]


def test_a_log_of_the_larger_cascades_alone_gives_the_same_weight(tmp_path):
    sizes = binomial(1500, 0.2)
    fit = swaylab.fit(network=STARS, evidence=log(tmp_path, sizes[sizes >= 3]))
    assert fit.cascades.smallest == 4
    assert fit.weight.low < 0.2 < fit.weight.high < 0.23


def test_sizes_that_no_factor_gives_are_called_so_first(tmp_path):
    fit = swaylab.fit(network=STARS, evidence=log(tmp_path, [0, LEAVES] * 100))
    assert not fit.reproduced
    assert fit.findings[0].startswith("No factor makes")


def test_evidence_that_hardly_bears_on_the_factor_is_called_so_first(tmp_path):
    leaves = [f"c{n},voter{HUBS + n},0" for n in range(50)]  # they have no arcs
    fit = swaylab.fit(network=STARS, evidence=log(tmp_path, [], leaves))
    assert not fit.informative
    assert "hardly bears" in fit.findings[0]


def test_a_mean_reach_gives_the_weight_of_the_formula():
    reach = 1 + 0.4 * HUBS * LEAVES / len(IDS)
    fit = swaylab.fit(network=STARS, evidence={"plugin": "reach", "voters": reach})
    assert fit.weight.mean == pytest.approx(0.4, rel=0.03)


def test_the_order_of_the_rows_changes_nothing(tmp_path):
    evidence = log(tmp_path, binomial(60))
    first = swaylab.fit(network=STARS, evidence=evidence)
    header, *rows = evidence["path"].read_text().splitlines()
    evidence["path"].write_text("\n".join([header, *rows[::-1]]))
    assert swaylab.fit(network=STARS, evidence=evidence).factor == first.factor


def test_a_few_strangers_are_taken_and_many_are_shown(tmp_path):
    strangers = [f"c{n},guest{n},5" for n in range(60)]
    fit = swaylab.fit(network=STARS, evidence=log(tmp_path, binomial(), strangers[:3]))
    assert fit.cascades.outsiders == 3
    with pytest.raises(swaylab.SwaylabError, match=r"60 of the \d+ voters .* such as .*guest"):
        swaylab.fit(network=STARS, evidence=log(tmp_path, binomial(), strangers))


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("c0,voter1,", "lacks its time"),
        (",voter1,3", "lacks its cascade"),
        ("c0,voter1,soon", "soon"),
    ],
)
def test_a_bad_row_is_named(tmp_path, row, message):
    with pytest.raises(swaylab.SwaylabError, match=message):
        swaylab.fit(network=STARS, evidence=log(tmp_path, [2, 3], [row]))


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({}, "needs evidence"),
        ({"evidence": {"plugin": "reach", "voters": 0.5}}, "from 1 to"),
        (
            {"evidence": {"plugin": "reach", "voters": 2}, "diffusion": "voter"},
            "no message travels",
        ),
    ],
)
def test_what_cannot_be_fitted_is_refused(keys, message):
    with pytest.raises(swaylab.SwaylabError, match=message):
        swaylab.fit(network=STARS, **keys)


def test_the_command_stores_no_id_repeats_and_feeds_a_run(tmp_path, swaylab_command):  # noqa: F811
    ties = [f"{IDS[a]},{IDS[b]}" for a, b in zip(STARS.tails, STARS.heads, strict=True)]
    (tmp_path / "ties.csv").write_text("\n".join(["source,target", *ties]))
    log(tmp_path, binomial(80), ["c0,guest,3"])
    network = "network=ties.csv", "network.directed=true"
    swaylab_command("fit", *network, "evidence=cascades", "evidence.path=log.csv", "output=fit")
    for file in (tmp_path / "fit").rglob("*.*"):
        assert not any(name in file.read_bytes() for name in (b"voter1", b"guest"))
    factor = json.loads((tmp_path / "fit/fit.json").read_text())["factor"]
    draws = np.loadtxt(tmp_path / "fit/worlds.csv", skiprows=1)
    assert np.quantile(draws, [0.025, 0.975]) == pytest.approx(
        [factor["low"], factor["high"]], 0.01
    )
    assert "the same as the saved result" in swaylab_command("repeat", "fit").err
    table = "uncertainty=table", "uncertainty.path=fit/worlds.csv"
    assert "Spread" in swaylab_command(*network, *table, "budget=2", "holdout=640").words
