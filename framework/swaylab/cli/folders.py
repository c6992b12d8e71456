"""Where a command writes when it is given no `output`."""

from __future__ import annotations

import itertools
import time
from pathlib import Path

from swaylab.support.errors import SwaylabError
from swaylab.support.files import OLD_PAGE, PAGE


def fresh_folder() -> Path:
    """A new folder under runs/, named by the time. Two commands never get the same one."""
    stem = time.strftime("%Y-%m-%d_%H-%M-%S")
    try:
        Path("runs").mkdir(exist_ok=True)
        for number in itertools.count(1):
            folder = Path("runs", stem if number == 1 else f"{stem}_{number}")
            try:
                folder.mkdir()
            except FileExistsError:
                continue
            break
    except OSError as error:
        raise SwaylabError(
            f"Cannot make a folder under runs/: {error.strerror}. Set output to another folder."
        ) from None
    return folder


def short(path: Path) -> Path:
    """The path from the working folder, if it lies inside it."""
    return path.relative_to(Path.cwd()) if path.is_relative_to(Path.cwd()) else path


def has_page(folder: Path) -> bool:
    """Whether the folder had a report, which new results must then not leave behind."""
    return any((folder / name).exists() for name in (PAGE, OLD_PAGE))
