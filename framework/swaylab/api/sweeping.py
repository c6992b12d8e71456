"""`swaylab.sweep`."""

from __future__ import annotations

import warnings
from collections.abc import Iterable, Mapping
from itertools import islice
from typing import Any, Unpack

from swaylab.api.objects import Sweep
from swaylab.config.keys import SweepKeys, explained
from swaylab.config.settings import SHARED, resolve
from swaylab.store.folder import MANIFEST, Folder
from swaylab.study.sweep.grid import MOST_JOBS, Axis, Grid, flattened, named_cases
from swaylab.study.sweep.jobs import plan
from swaylab.study.sweep.tally import Tally
from swaylab.support.errors import SwaylabError
from swaylab.support.interrupts import saving_before_exit
from swaylab.support.progress import showing


@explained(SweepKeys)
def sweep(
    vary: Mapping[str, Iterable[Any]] | None = None,
    *,
    cases: Mapping[str, Mapping[str, Any]] | Iterable[Any] | None = None,
    audit: bool = False,
    progress: bool = False,
    **keys: Unpack[SweepKeys],
) -> Sweep:
    """Do a run, or with `audit` an audit, for every combination of the values in `vary`.

    `sweep(vary={"budget": [5, 10], "weights.p": [0.1, 0.2]}, solver="greedy")`. A value is whatever
    `run` takes for that key, plugin instances and data in memory included. An option goes to each
    of the sweep's plugins that has it.

    `cases={"As it is": {}, "Less spread": {"weights.p": 0.05}}` names whole settings to compare.
    Each is crossed with `vary`, and its keys replace the shared ones. A list or a table of settings
    is numbered from 1.

    With `output`, jobs that are finished there are not done again, and the folder is that of
    `swaylab -m`. A job that fails is recorded, with a warning, while the others go on. Ctrl-C
    returns the sweep as it stands.
    """
    if not isinstance(vary := {} if vary is None else vary, Mapping):
        raise SwaylabError('vary maps keys to their values, as in vary={"budget": [5, 10]}.')
    resolve({"plugins": keys.get("plugins", ())})  # the other keys may name what they hold
    asked = flattened(keys)
    for key, values in vary.items():
        if key in asked:
            raise SwaylabError(f"{key} is given both in vary and on its own. Drop one.")
        asked[str(key)] = _axis(key, values)
    named = {} if cases is None else named_cases(cases)
    for name, case in named.items():
        for key in sorted(case.keys() & vary.keys()):
            raise SwaylabError(f"{key} is given both in vary and in the case '{name}'. Drop one.")
    agenda = plan(Grid(asked, audit=audit, cases=named).combinations(), audit=audit)
    path = resolve({"output": keys.get("output")})["output"]
    report = Folder.load(path).report if path and (path / MANIFEST).exists() else {}
    tally = Tally(agenda, path, report)
    try:
        with saving_before_exit(bool(path)), tally.running(), showing(progress) as tally.listener:
            tally.work()
    except KeyboardInterrupt:
        if not tally.count("done"):
            raise
        tally.notes.append(f"Interrupted with {len(tally.todo):,} of the jobs still to do.")
    found = Sweep(tally.sweep.entries, report)
    if errors := [entry.error for entry in found.entries if entry.error]:
        tally.notes.append(f"{len(errors):,} of the jobs failed. The first: {errors[0]}")
    for note in tally.notes:
        warnings.warn(note, stacklevel=2)
    return found


def _axis(key: str, values: Any) -> Axis:
    if key in SHARED:
        raise SwaylabError(f"A sweep has one {key}, so it cannot be in vary.")
    if isinstance(values, str | bytes | Mapping) or not isinstance(values, Iterable):
        raise SwaylabError(f"vary needs a list of values for {key}, not {values!r}.")
    listed = list(islice(values, MOST_JOBS + 1))
    return Axis(lambda annotation: listed)
