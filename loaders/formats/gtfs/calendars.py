"""The days on which a feed's trips run."""

import pandas as pd

from planner.loaders.formats.gtfs.files import Feed

_WEEK = "monday tuesday wednesday thursday friday saturday sunday"
_ADDED, _REMOVED = "1", "2"


def read(feed: Feed) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Each calendar's weekdays and dates, by its id; and the exceptions."""
    calendar = feed.file("calendar", f"service_id {_WEEK} start_date end_date", may_be_empty=True)
    ids = calendar.ids("service_id")
    flags = [calendar.choice(day, "0", "1") for day in _WEEK.split()]
    regular = pd.DataFrame(
        {
            "days": flags[0].str.cat(flags[1:]),
            "valid_from": calendar.dates("start_date"),
            "valid_to": calendar.dates("end_date"),
        }
    )
    calendar.refuse(
        regular["valid_to"] < regular["valid_from"], "end_date", "a date no earlier than start_date"
    )

    dates = feed.file("calendar_dates", "service_id date exception_type", may_be_empty=True)
    dates.refuse(dates["service_id"] == "", "service_id", "an id")
    exceptions = pd.DataFrame(
        {
            "calendar_id": dates["service_id"],
            "date": dates.dates("date"),
            "runs": dates.choice("exception_type", _ADDED, _REMOVED) == _ADDED,
        }
    ).drop_duplicates()
    clash = exceptions.duplicated(["calendar_id", "date"]).reindex(dates.rows.index, fill_value=False)
    dates.refuse(
        clash, "exception_type", "one answer for a service and date, but another row has the opposite"
    )
    regular = regular.set_index(ids).reindex(pd.concat([ids, dates["service_id"]]).unique())
    return regular.fillna({"days": "never"}), exceptions
