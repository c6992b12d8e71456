"""`swaylab -m`: do the jobs that are not done, under one progress bar."""

from __future__ import annotations

from collections import Counter
from pathlib import Path

from swaylab.api.objects import write_report
from swaylab.cli import terminal
from swaylab.cli.compose import Composer
from swaylab.cli.folders import fresh_folder, has_page, short
from swaylab.cli.request import Request
from swaylab.cli.terminal import Exit
from swaylab.config.settings import SHARED, resolve
from swaylab.plugin import options
from swaylab.report import sweep_text
from swaylab.report.layout import Layout
from swaylab.study.sweep.jobs import plan
from swaylab.study.sweep.launch import launch
from swaylab.study.sweep.tally import Tally
from swaylab.support.errors import setting
from swaylab.support.progress import showing
from swaylab.support.words import counted


def sweep(request: Request, composer: Composer) -> Exit:
    common = resolve({key: request.jobs[0][key] for key in SHARED})
    agenda = plan(request.jobs, audit=request.audit)
    layout = options.build(Layout, "report", "sweep", request.report)
    layout.check(agenda.jobs)
    path = short(common["output"]) if common["output"] else fresh_folder()
    tally, jobs = (
        Tally(agenda, path.absolute(), options.describe(layout)),
        counted(len(agenda.jobs), "job"),
    )
    resume = "the same command" + ("" if common["output"] else f" with {setting('output', path)}")
    try:
        with tally.running():
            terminal.notes(tally.notes)
            tally.notes.clear()
            done, todo = tally.count("done"), len(tally.todo)
            terminal.say(f"{jobs} in {path}: {done:,} done already, {todo:,} to do.")
            with showing(True) as tally.listener:
                if todo and composer.config.hydra.runtime.choices["hydra/launcher"] != "basic":
                    launch(composer.for_launcher, path.absolute(), tally, common)
                else:
                    tally.work()
    except KeyboardInterrupt:
        terminal.notes(tally.notes)
        terminal.say(
            f"Interrupted with {tally.count('done'):,} of {jobs} done. To resume, run {resume}."
        )
        return Exit.INTERRUPTED
    return _conclude(path, tally, layout, bool(request.report), resume)


def _conclude(path: Path, tally: Tally, layout: Layout, page: bool, resume: str) -> Exit:
    entries, done = tally.sweep.entries, tally.count("done")
    terminal.show(sweep_text.brief(entries, layout))
    notes = sweep_text.kinds_of_note(entry.found for entry in entries if entry.found)
    terminal.notes(f"{note} ({counted(count, 'job')})" for note, count in notes[:8])
    if notes[8:]:
        terminal.notes([f"The report lists {counted(len(notes) - 8, 'other note')}."])
    terminal.notes(tally.notes)
    failures = Counter(found.error for found in entries if found.error)
    for reason, count in failures.most_common(5):
        terminal.say(f"{counted(count, 'job')} failed: {reason}", style="red")
    terminal.say(
        f"{done:,} of {counted(len(entries), 'job')} done. Saved {short(tally.table or path)}."
    )
    if (page and done) or has_page(path):
        terminal.say(f"Wrote {write_report(path)}.")
    elif done:
        terminal.say(f"For figures: {terminal.command('report', path)}")
    if done < len(entries):
        terminal.say(f"To try the others again, run {resume}.")
    return Exit.OK if done == len(entries) else Exit.FAILED
