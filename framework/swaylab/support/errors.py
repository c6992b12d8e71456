"""The errors that users see as one message, without a traceback."""

from __future__ import annotations

import re
import shlex
from collections.abc import Iterable
from difflib import get_close_matches


class SwaylabError(ValueError):
    """A mistake in the settings, the input or a plugin. The message names the way out."""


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
    text = f"{key}={str(value).lower() if isinstance(value, bool) else value}"
    if re.fullmatch(r"[\w.,:/@%+=\[\]-]+", text):
        return text
    return shlex.quote(text) if re.search(r'["$`\\!]', text) else f'"{text}"'
