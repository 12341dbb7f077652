"""Dates and times that statistics packages keep as numbers, written so that different ones stay different."""

from __future__ import annotations

import math
from collections.abc import Callable
from datetime import datetime, timedelta

from genova_py.inputs.data.columns import Coded, Column, NumberColumn, TextColumn, as_text

DAY = 86_400  # seconds


def moments(numbers: NumberColumn, epoch: datetime, unit: float, with_time: bool) -> Column:
    """Return numbers that count `unit` seconds from an epoch as dates. One out of range stays a count."""

    def write(number: float) -> str:
        try:
            moment = epoch + timedelta(seconds=number * unit)
        except OverflowError:
            return f"day {as_text(number * unit / DAY)}"
        return str(moment) if with_time else str(moment).removesuffix(" 00:00:00")

    return _written(numbers, write)


def durations(seconds: NumberColumn) -> Column:
    """Return seconds as hours, minutes and seconds. The hours do not start again after a day."""

    def write(number: float) -> str:
        if math.isinf(number):
            return f"{number} hours"
        minutes, second = divmod(abs(number), 60)
        hour, minute = divmod(int(minutes), 60)
        text = f"{hour:02}:{minute:02}:{second:09.6f}".removesuffix(".000000")
        return f"-{text}" if number < 0 else text

    return _written(seconds, write)


def _written(numbers: NumberColumn, write: Callable[[float], str]) -> Column:
    def code() -> Coded:
        codes, texts = numbers.coded
        return Coded(codes, [write(float(text)) if text else "" for text in texts])

    return TextColumn(code)
