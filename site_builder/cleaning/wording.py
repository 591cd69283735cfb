"""What the pages call each kind of repair, and how they explain it."""

from typing import NamedTuple

from site_builder.cleaning.model import Repair
from site_builder.messages import translatable


class Wording(NamedTuple):
    label: str
    explanation: str


WORDING: dict[Repair, Wording] = {
    Repair.BOUNCE: Wording(
        translatable("Error taken back"),
        translatable("The running total jumped and came back, so the days share their net count."),
    ),
    Repair.REVISION: Wording(
        translatable("Total revised down"),
        translatable("Earlier cases were withdrawn, so this day is estimated from its neighbours."),
    ),
    Repair.BACKLOG: Wording(
        translatable("Backlog"),
        translatable(
            "Older cases were added at once, so this day is estimated from its neighbours."
        ),
    ),
    Repair.SPIKE: Wording(
        translatable("Unconfirmed spike"),
        translatable(
            "This may be a surge, or older cases added at once. It is set aside, and no trend is "
            "given until later reports tell which."
        ),
    ),
    Repair.CATCH_UP: Wording(
        translatable("Late report"),
        translatable("A report was missed and made up later, so its total is spread over the gap."),
    ),
    Repair.BATCH: Wording(
        translatable("Reported in batches"),
        translatable(
            "Cases came in batches, so each batch is spread over the days that it covers."
        ),
    ),
    Repair.FILLED: Wording(
        translatable("Short gap filled"),
        translatable("No count was published, so this day is estimated from its neighbours."),
    ),
    Repair.EXCLUDED: Wording(
        translatable("Excluded"),
        translatable(
            "This site's publisher ruled the count out; a short gap is estimated from its "
            "neighbours and a long one is left empty."
        ),
    ),
    Repair.PENDING: Wording(
        translatable("Not yet reported"),
        translatable("The next report has not come yet, so these days are unknown, not zero."),
    ),
    Repair.STOPPED: Wording(
        translatable("No longer reported"),
        translatable("The region has stopped reporting, so these days are unknown, not zero."),
    ),
    Repair.UNKNOWN: Wording(
        translatable("No data"),
        translatable("Too much is missing here to be filled in, so these days are left empty."),
    ),
    Repair.INCOMPLETE: Wording(
        translatable("Still incomplete"),
        translatable("Reports for the latest days are still arriving, so they are left out."),
    ),
    Repair.WEEKLY: Wording(
        translatable("From weekly totals"),
        translatable("The source counts by week, so daily counts are rebuilt from each total."),
    ),
    Repair.NEGATIVE: Wording(
        translatable("Negative count"),
        translatable("Repairs are off, so the negative count is only set to zero."),
    ),
    Repair.PARTS_REPAIRED: Wording(
        translatable("Parts repaired"),
        translatable("This is a sum of regions, and repairs to some of them change it noticeably."),
    ),
    Repair.PARTS_ESTIMATED: Wording(
        translatable("Parts estimated"),
        translatable("This is a sum of regions, and the counts of some of them are estimated."),
    ),
    Repair.FAILED: Wording(
        translatable("Could not be checked"),
        translatable("Checking these counts for faults failed, so they are not used."),
    ),
}
