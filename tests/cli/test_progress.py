import re
import time

from numba.core import event

from swaylab.support import progress


def test_a_log_gets_plain_lines_that_name_the_step_and_the_compiling(monkeypatch, capsys):
    monkeypatch.setattr(progress, "_PAUSE", 0.01)

    def logged(line):
        for _ in range(1000):
            if re.search(rf"^\d:\d\d:\d\d {line}$", capsys.readouterr().err, re.M):
                return True
            time.sleep(0.01)
        return False

    with progress.showing(True) as listen:
        listen("Scoring", 0.25)
        with event.trigger_event("numba:compile"), event.trigger_event("numba:compile"):
            assert logged(r"Scoring: 25% \(compiling part 1\)")
        assert logged("Scoring: 25%")
