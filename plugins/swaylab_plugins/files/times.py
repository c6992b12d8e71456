"""A column of times: numbers, or dates in their usual spellings."""

from __future__ import annotations

import re
from collections.abc import Callable
from contextlib import suppress
from datetime import UTC, datetime, timedelta
from functools import cache
from typing import cast

import numpy as np

from swaylab import Array, SwaylabError
from swaylab_plugins.files.counts import read_numbers
from swaylab_plugins.files.options import LogOptions

TIME = re.compile(
    r"t|ts|when|(unix|start|contact|event)?(date|time|datetime|timestamp)(s|utc)?|day|step|timestep|(created|sent)(at|on|utc)?"
)
"""The names of a column of times, as `text.key` gives them."""
_NUMBER = re.compile(r"[-+−]?(?!\d{4}\.\d\d?\.\d)[\d.,' ]+(e[-+]?\d+)?", re.IGNORECASE)
_COMPACT = re.compile(r"(19|20)\d\d(0[1-9]|1[0-2])(0[1-9]|[12]\d|3[01])")
_YEAR_LAST = re.compile(r"(?<![\d:./-])(\d\d?)([./-]) ?(\d\d?)\2 ?(\d{4}|\d\d)(?![\d:])")
_MINUTES = re.compile(r"(?<=\d):([0-5]\d)(?::([0-5]\d(?:[.,]\d+)?))?(?!\d)")
_TIME_OF_DAY = re.compile(r"\d\d?:[\d:.,]+ ?([ap]\.?m\.?)?", re.IGNORECASE)
_EPOCH, _TICK = datetime(1970, 1, 1), timedelta(microseconds=1)


def read_times(words: list[str], options: LogOptions, where: Callable[[int], str]) -> Array:
    """float[words] or datetime64[words], with NaN or NaT for an empty word.

    `where` locates a word by its position.
    """
    given = [at for at, word in enumerate(words) if word]
    numbers = (
        given and _NUMBER.fullmatch(words[given[0]]) and not _YEAR_LAST.search(words[given[0]])
    )
    if numbers and not all(_COMPACT.fullmatch(words[at]) for at in given):
        values = read_numbers(words, options, where)
        for at in (at for at in given if not np.isfinite(values[at])):
            raise SwaylabError(f"{where(at)}: the time '{words[at]}' is no number, as others are.")
        return values
    parse, day_first = cache(_parsed), _day_first(words, options, where)
    ticks, kinds = np.full(len(words), np.iinfo(np.int64).min), dict[str, int]()
    for at in given:
        try:
            moment, kind = _moment(words[at], day_first, parse)
        except (ValueError, OverflowError):
            raise SwaylabError(
                f"{where(at)}: '{words[at]}' cannot be read as a time. Write a number, or a whole "
                "date such as 2024-03-01 or 2024-03-01 14:30:00+01:00."
            ) from None
        ticks[at] = (moment - _EPOCH.replace(tzinfo=moment.tzinfo and UTC)) // _TICK
        kinds.setdefault(kind, at)
    if len(kinds) > 1:
        (one, first), (other, second), *_ = kinds.items()
        raise SwaylabError(
            f"{where(second)}: '{words[second]}' is {other}, but '{words[first]}' is {one}, so "
            "their order is unknown. Write all times alike."
        )
    return ticks.view("datetime64[us]")


def _moment(word: str, day_first: bool, parse: Callable[[str], datetime]) -> tuple[datetime, str]:
    """The time, and its kind. Times of different kinds cannot be compared."""
    moment, kind = None, "a date without a time zone"
    with suppress(ValueError):
        moment = datetime.fromisoformat(word)
    if moment is None:
        if _TIME_OF_DAY.fullmatch(word):
            word, kind = f"1970-01-01 {word}", "a time of day"
        elif found := _YEAR_LAST.search(word):
            month, day = found.group(3, 1) if day_first else found.group(1, 3)
            year = datetime.strptime(found[4], "%Y" if found[4][2:] else "%y").year
            word = word.replace(found[0], str(datetime(year, int(month), int(day)).date()))
        # The library is slow, so it sees each hour once.
        clock, seconds = _MINUTES.search(word), 0.0
        if clock:
            seconds = 60 * int(clock[1]) + float((clock[2] or "0").replace(",", "."))
        moment = parse(_MINUTES.sub(":00", word, count=1)) + timedelta(seconds=seconds)
    return moment, "a date with a time zone" if moment.tzinfo else kind


def _parsed(text: str) -> datetime:
    from dateutil import parser

    def zone(name: str | None, offset: int | None) -> int | None:
        if name and offset is None:
            raise ValueError("a name such as IST or CST stands for several zones")
        return offset

    # The library takes what is missing from a default, and reads GMT+1 as an hour west.
    text = re.sub(r"(GMT|UTC) ?(?=[-+]\d)", "", text)
    one, other = (
        parser.parse(text, default=datetime(2000 + 4 * x, 1 + 2 * x, 1 + x), tzinfos=zone)
        for x in (0, 1)
    )
    if one != other:
        raise ValueError("the date is not whole")
    return cast(datetime, one)


def _day_first(words: list[str], options: LogOptions, where: Callable[[int], str]) -> bool:
    """Whether 01/03/2024 is in March."""
    if options.dates:
        return options.dates == "day_first"
    found = [(at, date) for at, word in enumerate(words) if (date := _YEAR_LAST.search(word))]
    firsts, seconds = (max((int(date[x]) for _, date in found), default=0) for x in (1, 3))
    if max(firsts, seconds) > 12 or all(date[2] == "." for _, date in found):
        return seconds <= 12
    for at in (at for at, date in found if int(date[1]) != int(date[3])):
        raise SwaylabError(
            f"{where(at)}: '{words[at]}' may begin with the day or with the month. Set "
            f"{options.say(dates='day_first')} or {options.say(dates='month_first')}."
        )
    return True
