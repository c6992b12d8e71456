"""The errors that users see as one message, without a traceback."""

from __future__ import annotations

import os
import platform
import re
import shlex
from collections.abc import Iterable, Iterator, Mapping
from difflib import get_close_matches
from pathlib import Path

_QUOTE = re.compile(r"""(?<!\w)(['"])(.*?)\1(?=[\s.,:;)\]]|$)""", re.DOTALL)


class SwaylabError(ValueError):
    """A mistake in the settings, the input or a plugin. The message names the way out."""


class Unsuited(SwaylabError):
    """A plugin asked the problem for something that this model does not have."""


class PluginFault(SwaylabError):
    """A plugin broke its contract. That is a bug, and never a refusal of the problem."""


def unknown(what: str, name: object, valid: Iterable[str]) -> SwaylabError:
    """The error for a name that is not among the valid ones, with the nearest of those."""
    names = list(valid)
    folded = {known.casefold(): known for known in names}
    nearest = [folded[match] for match in get_close_matches(str(name).casefold(), folded)]
    message = f"Unknown {what} '{name}'."
    if nearest:
        message += f" Did you mean {' or '.join(nearest)}?"
    listed = ", ".join(names[:20]) + (", …" if len(names) > 20 else "")
    return SwaylabError(f"{message} Valid: {listed}." if names else f"{message} There are none.")


def without_data(message: str, config: object) -> str:
    """An error's message as it may be stored, and so published: it quotes only from the config.

    Whatever else it quotes may be a voter's id, ballot or attribute.
    """
    typed = set(_texts(config))
    message = re.sub(r"(Unknown voter in .*?'\.) (Did you mean|Valid:).*", r"\1", message)
    return _QUOTE.sub(lambda found: found[0] if found[2] in typed else "'…'", message)


def _texts(value: object) -> Iterator[str]:
    if isinstance(value, str):
        yield value
    elif isinstance(value, Iterable):
        for item in value.items() if isinstance(value, Mapping) else value:
            yield from _texts(item)


def setting(key: str, value: object) -> str:
    """`key=value` as it can be pasted into a shell, for the advice in a message."""
    if isinstance(value, list | tuple):
        items = (repr(v) if re.search(r"""[,\[\](){}]|^['"]""", str(v)) else str(v) for v in value)
        value = f"[{','.join(items)}]"
    return quoted(f"{key}={str(value).lower() if isinstance(value, bool) else value}")


def quoted(word: object) -> str:
    """One word as the user's shell takes it. Double quotes, where they do, suit every shell."""
    text, shell = str(word), Path(os.environ.get("SHELL", "")).stem
    windows = platform.system() == "Windows" and not shell  # Git Bash sets SHELL
    # zsh and csh refuse bare brackets, and PowerShell cuts at a comma.
    bare = r"\\" if windows else r",@%\[\]" if shell in ("bash", "sh", "dash") else ",@%"
    if re.fullmatch(rf"[\w.:/+={bare}-]+", text):
        return text
    if windows and "PROMPT" in os.environ:  # cmd
        return '"' + text.replace('"', '""') + '"'
    if windows:
        return "'" + text.replace("'", "''") + "'" if re.search('["$`]', text) else f'"{text}"'
    return shlex.quote(text) if re.search(r'["$`\\!]', text) else f'"{text}"'
