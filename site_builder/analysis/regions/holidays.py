"""When holidays distort the latest week. No repair can tell them from a real fall and rise."""

from datetime import date

from dateutil.easter import easter

_DAYS_FROM_EASTER = range(-2, 19)  # from Good Friday, until the dip has left the infectiousness


def near_holidays(day: date) -> bool:
    """Whether holidays fall in the week up to ``day``, or in the cases that it is compared with."""
    new_year = not (1, 20) < (day.month, day.day) < (12, 24)
    return new_year or (day - easter(day.year)).days in _DAYS_FROM_EASTER
