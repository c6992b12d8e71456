"""What large counts and default audits take. Run it in a released checkout too, to compare."""

from __future__ import annotations

import time
from collections.abc import Callable
from typing import Any

import swaylab
from common import header, line


def timed(call: Callable[..., Any], **keys: Any) -> tuple[Any, float]:
    started = time.perf_counter()
    return call(**keys), time.perf_counter() - started


def main() -> None:
    header("rule", "candidates", "POV", "seconds", "× plurality")
    for rule, candidates in (("instant_runoff", 50), ({"plugin": "stv", "seats": 5}, 15)):
        keys = {"objective": "pov_constructive", "preferences.candidates": candidates}
        for own in (rule, "plurality"):  # loads the compiled code
            swaylab.run(
                rule=own,
                objective="pov_constructive",
                **{"network.voters": 50, "preferences.candidates": 6},
            )
        (result, slow), (_, plain) = (
            timed(swaylab.run, rule=x, **keys) for x in (rule, "plurality")
        )
        line(
            [
                result.config.rule.plugin,
                candidates,
                f"{result.pov.mean:.2f}",
                f"{slow:.1f}",
                f"{slow / plain:.1f}",
            ]
        )
    header("audit under", "tipping budget", "seconds")
    for diffusion in ("icm", "voter"):
        swaylab.run(diffusion=diffusion, budget=1, holdout=64)
        audit, seconds = timed(swaylab.audit, diffusion=diffusion)
        line([diffusion, audit.tipping_budget, f"{seconds:.1f}"])


if __name__ == "__main__":
    main()
