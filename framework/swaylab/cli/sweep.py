"""`swaylab -m`: do the jobs that are not done, under one progress bar."""

from __future__ import annotations

from collections import Counter
from pathlib import Path

from swaylab.cli import terminal
from swaylab.cli.compose import Composer
from swaylab.cli.folders import fresh_folder, short
from swaylab.cli.request import Request
from swaylab.cli.tally import Tally
from swaylab.cli.terminal import Exit
from swaylab.plugin import options
from swaylab.report import sweep_text, write_report
from swaylab.report.blocks import counted
from swaylab.report.layout import Layout
from swaylab.study.settings import resolve
from swaylab.study.sweep import work
from swaylab.study.sweep.folder import Entry, Sweep
from swaylab.study.sweep.jobs import plan


def sweep(request: Request, composer: Composer) -> Exit:
    common = resolve({key: request.jobs[0][key] for key in ("output", "threads")})
    jobs, layout = plan(request.jobs), options.build(Layout, "report", "sweep", request.report)
    layout.check(jobs)
    path = short(common["output"]) if common["output"] else fresh_folder()
    folder = Sweep(path.absolute(), jobs, options.describe(layout))
    terminal.notes(folder.begin())
    tally = Tally(folder)
    done, todo = tally.count("done"), tally.retry()
    terminal.say(
        f"{counted(len(jobs), 'job')} in {path}: {done:,} done already, {len(todo):,} to do."
    )
    resume = "the same command" + ("" if common["output"] else f" with output={path}")
    try:
        with tally.showing():
            if todo and composer.config.hydra.runtime.choices["hydra/launcher"] != "basic":
                from swaylab.cli.launch import launch

                launch(composer, folder.path, todo, common["threads"], tally.look)
            else:
                for job in todo:
                    tally.add(work.do(folder.path, job, common["threads"]))
    except KeyboardInterrupt:
        terminal.say(
            f"Interrupted with {tally.count('done'):,} of {counted(len(jobs), 'job')} done. "
            f"To resume, run {resume}."
        )
        return Exit.INTERRUPTED
    return _conclude(path, list(tally.entries.values()), layout, bool(request.report), resume)


def _conclude(path: Path, entries: list[Entry], layout: Layout, page: bool, resume: str) -> Exit:
    terminal.show(sweep_text.brief(entries, layout))
    notes = sweep_text.kinds_of_note(found.result for found in entries if found.result)
    terminal.notes(f"{note} ({counted(count, 'job')})" for note, count in notes[:8])
    if notes[8:]:
        terminal.notes([f"The report lists {counted(len(notes) - 8, 'other note')}."])
    failures = Counter(found.error for found in entries if found.error)
    for reason, count in failures.most_common(5):
        terminal.say(f"{counted(count, 'job')} failed: {reason}", style="red")
    done = sum(found.status == "done" for found in entries)
    terminal.say(f"{done:,} of {counted(len(entries), 'job')} done. Saved {path / 'results.csv'}.")
    if (page and done) or (path / "report.html").exists():
        terminal.say(f"Wrote {write_report(path)}.")
    elif done:
        terminal.say(f"For figures: {terminal.command('report', path)}")
    if done < len(entries):
        terminal.say(f"To try the others again, run {resume}.")
    return Exit.OK if done == len(entries) else Exit.FAILED
