"""The rules against pref_voting, on random profiles with many ties. Not among the default tests.

pref_voting pins other versions than swaylab does, so it needs an environment of its own:

    python3 -m venv /tmp/oracle && /tmp/oracle/bin/pip install pref_voting
    .venv/bin/python tests/oracles/pref_voting_check.py /tmp/oracle/bin/python
"""

import json
import subprocess
import sys
from collections import Counter


def theirs(profiles):
    """Runs in pref_voting's environment: the winners of each profile under each rule."""
    from pref_voting import voting_methods as vm
    from pref_voting.profiles import Profile

    def positional(points):
        return lambda profile: vm.scoring_rule(profile, score=lambda _, rank: points(rank))

    methods = {
        "plurality": vm.plurality,
        "borda": vm.borda,
        "veto": vm.anti_plurality,
        "approval": positional(lambda rank: int(rank <= 2)),
        "scoring": positional(lambda rank: 60 // rank),
        "copeland": vm.copeland,
        "maximin": vm.minimax,
        "runoff": vm.plurality_with_runoff_put,
        "instant_runoff": vm.instant_runoff_put,
    }
    return [
        {rule: sorted(map(int, method(Profile(rankings)))) for rule, method in methods.items()}
        for rankings in profiles
    ]


def ours(rule, rankings):
    import numpy as np

    import swaylab

    rankings = np.array(rankings)
    vector = [60 // rank for rank in range(1, rankings.shape[1] + 1)]
    plugin = swaylab.make("rule", rule, **{"vector": vector} if rule == "scoring" else {})
    tallies = np.ones((1, len(rankings))) @ plugin.tally(rankings)
    if not plugin.has_scores:
        return np.flatnonzero(plugin.winners(tallies, rankings)).tolist()
    scores = plugin.scores(tallies, rankings)
    return np.flatnonzero(scores == scores.max()).tolist()


def main(python):
    import numpy as np

    rng = np.random.default_rng(0)
    sizes = zip(rng.integers(1, 25, 1000), rng.integers(3, 7, 1000), strict=True)
    profiles = [[rng.permutation(m).tolist() for _ in range(voters)] for voters, m in sizes]
    asked = subprocess.run(
        [python, __file__, "--answer"],
        input=json.dumps(profiles),
        stdout=subprocess.PIPE,
        text=True,
        check=True,
    )
    agreed = Counter()
    for rankings, answers in zip(profiles, json.loads(asked.stdout.splitlines()[-1]), strict=True):
        for rule, winners in answers.items():
            agreed[rule] += ours(rule, rankings) == winners
    for rule, count in agreed.items():
        print(f"{rule}: {count} of {len(profiles)} profiles agree")
    return int(set(agreed.values()) != {len(profiles)})


if __name__ == "__main__":
    if sys.argv[1:] == ["--answer"]:
        print(json.dumps(theirs(json.load(sys.stdin))))
    else:
        sys.exit(main(sys.argv[1]) if sys.argv[1:] else __doc__)
