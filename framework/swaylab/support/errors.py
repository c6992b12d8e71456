"""The errors that users see as one message, without a traceback."""

from __future__ import annotations

import os
import platform
import re
import shlex
from collections.abc import Iterable
from difflib import get_close_matches
from pathlib import Path


class SwaylabError(ValueError):
    """A mistake in the settings, the input or a plugin. The message names the way out."""


class Unsuited(SwaylabError):
    """A plugin asked the problem for something that this model does not have."""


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
