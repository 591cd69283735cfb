"""Eleven COVID-19 surveys of spring 2020, from tables 4, 5 and 8 of Mieskolainen et al. (2020).

The figures are the paper's (doi:10.1101/2020.11.19.20235036), which cites each survey's authors.
"""

from datetime import date

from site_builder.messages import translatable
from site_builder.sources.surveys.reader import SurveyRecord

# Place, first and last test day, population, tested, positives (corrected for test errors);
# deaths 0, 7, 14 and 21 days later, the best delay, and the uncertainty of its deaths in percent.
_ROWS = (
    (translatable("Finland"), "06-01", "06-14", 5_528_737, 388, 13,
     (323, 325, 327, 328), 15, 0.066),
    ("Los Angeles", "04-10", "04-11", 10_039_107, 863, 35,
     (368, 660, 962, 1260), 6, 7),
    ("Santa Clara", "04-03", "04-04", 1_928_000, 3330, 50,
     (40, 51, 74, 100), 6, 2.6),
    ("San Francisco", "04-23", "04-27", 883_305, 1224, 12,
     (22, 28, 33, 36), 8, 3.1),
    (translatable("Iceland"), "04-04", "04-04", 364_134, 2283, 13,
     (4, 7, 8, 10), 7, 14),
    ("Gangelt", "03-31", "04-06", 12_597, 919, 138,
     (7, 7, 8, 8), 1, 0),
    (translatable("Geneva"), "05-04", "05-09", 499_480, 775, 84,
     (278, 286, 292, 294), 29, 0),
    ("New York", "03-23", "04-01", 19_979_477, 2482, 171,
     (805, 3312, 8286, 12650), 3.6, 19),
    ("Miami-Dade", "04-06", "04-10", 2_716_940, 1742, 33,
     (58, 157, 251, 335), 5, 13),
    (translatable("Stockholm"), "03-26", "04-02", 2_370_000, 707, 18,
     (94, 306, 588, 949), 4.1, 14),
    (translatable("Philadelphia"), "04-13", "04-25", 1_584_000, 824, 26,
     (339, 501, 699, 896), 6, 4.7),
)  # fmt: skip

PRINTED_SURVEYS = tuple(
    SurveyRecord(
        name,
        population,
        tested,
        positives,
        dict(zip((0, 7, 14, 21), deaths, strict=True)),
        period=(date.fromisoformat(f"2020-{first}"), date.fromisoformat(f"2020-{last}")),
        corrected=True,
        deaths_uncertainty=percent / 100,
        best_delay=delay,
    )
    for name, first, last, population, tested, positives, deaths, delay, percent in _ROWS
)
_BY_NAME = {record.name: record for record in PRINTED_SURVEYS}
GANGELT, LOS_ANGELES = _BY_NAME["Gangelt"], _BY_NAME["Los Angeles"]
MAX_IFR = 0.04  # where the posteriors must be cut to give the paper's tables
