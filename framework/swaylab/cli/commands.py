"""The commands. Each takes the parsed arguments and returns an exit status."""

from __future__ import annotations

import sys
from collections.abc import Callable, Mapping
from dataclasses import replace
from importlib import metadata, resources

from swaylab.cli import terminal
from swaylab.cli.arguments import USAGE, Arguments
from swaylab.cli.terminal import Exit
from swaylab.config.keys import defaults, entry, explanations
from swaylab.plugin.registry import installed, make
from swaylab.support.context import Context
from swaylab.support.errors import SwaylabError
from swaylab.support.progress import showing


def study(arguments: Arguments) -> Exit:
    """A run, a sweep, an audit or a fit."""
    from swaylab.cli import hydras, request, single
    from swaylab.cli.compose import composing

    with composing(arguments) as composer:
        asked = request.read(arguments, composer)
        if arguments.cfg:
            sys.stdout.write(request.as_yaml(asked, composer, arguments.cfg))
            return Exit.OK
        if asked.sweep and not arguments.info:
            from swaylab.cli.sweep import sweep

            return sweep(asked, composer)
    if arguments.info:
        return hydras.info(arguments, composer, asked)
    return single.perform(asked.jobs[0], arguments.command)[1]


def inspect(arguments: Arguments) -> Exit:
    from swaylab.cli import request
    from swaylab.cli.compose import composing
    from swaylab.report import inspection_text
    from swaylab.study import inspection

    with composing(arguments) as composer:
        keys = request.read(arguments, composer).jobs[0]
    keys.pop("case", None)
    with showing(True) as listener:
        inspected = inspection.inspect(keys, listener)
    terminal.show(inspection_text.summary(inspected))
    if isinstance(inspected.found, SwaylabError):
        raise inspected.found
    terminal.say(inspection_text.stated(inspected), stderr=False)
    return Exit.OK


def repeat(arguments: Arguments) -> Exit:
    from swaylab.cli.repeat import again

    if not arguments.words:
        raise SwaylabError("Say what to repeat: swaylab repeat PATH, a saved file or its folder.")
    return again(arguments.words[0], replace(arguments, words=arguments.words[1:]))


def report(arguments: Arguments) -> Exit:
    from swaylab.api.objects import write_report

    words = list(arguments.words)
    color = words.pop()[6:] if words[1:] and words[-1].startswith("color=") else None
    what = "DIR [color=NAME], with the folder of a run, a sweep, an audit or a fit"
    page = write_report(_only(replace(arguments, words=words), what), color=color)
    terminal.say(f"Wrote {page}, and its figures in {page.with_name('figures')}.")
    return Exit.OK


def plugins(arguments: Arguments) -> Exit:
    from swaylab.cli.catalog import list_plugins

    if len(arguments.words) > 2:
        raise SwaylabError("Use: swaylab plugins [KIND [NAME]].")
    list_plugins(*arguments.words)
    terminal.notes(installed().problems)
    return Exit.OK


def fetch(arguments: Arguments) -> Exit:
    source = make("network", _only(arguments, "NAME, a network in swaylab plugins network"))
    with showing(True) as listener:
        context = Context(listener=listener)
        message = source.fetch(context)
    terminal.say(message, stderr=False)
    terminal.notes(context.notes)
    return Exit.OK


def usage() -> Exit:
    conf = resources.files("swaylab_conf")
    lines = ["Parts, with the default first (swaylab plugins lists their options):"]
    for kind, default in defaults()[0].items():
        names = ", ".join(dict.fromkeys([default, *installed().classes[kind]]))
        lines.append(entry(kind, names, 14))
    for title, audit in (("Other keys", False), ("Keys of an audit", True)):
        lines += ["", f"{title}, with their defaults:"]
        lines += [entry(f"{key}={usual}", text, 24) for key, usual, text in explanations(audit)]
    presets = sorted(file.name for file in (conf / "experiment").iterdir())
    names = ", ".join(name.removesuffix(".yaml") for name in presets if name.endswith(".yaml"))
    sys.stdout.write(USAGE.format(keys="\n".join([*lines, "", f"Presets: {names}"])))
    return Exit.OK


def version() -> Exit:
    terminal.say(f"swaylab {metadata.version('swaylab')}", stderr=False)
    return Exit.OK


def _only(arguments: Arguments, what: str) -> str:
    if len(arguments.words) != 1:
        raise SwaylabError(f"Use: swaylab {arguments.command} {what}.")
    return arguments.words[0]


BY_NAME: Mapping[str, Callable[[Arguments], Exit]] = {
    "run": study,
    "audit": study,
    "fit": study,
    "inspect": inspect,
    "repeat": repeat,
    "report": report,
    "plugins": plugins,
    "fetch": fetch,
}
