"""The constants of the headline's model, whose equations are in docs/headline.md.

They were chosen by hand on the rows of ``benchmarks/headline.py``, as round numbers around which
the scores are flat. Each comment names the row that decided, or says that none did.
"""

from typing import NamedTuple


class Variant(NamedTuple):
    """What differs between the filters of the bank."""

    step: float  # the sd of a day's change in log R
    lasting: float  # the share of the reporting error's variance that lasts for days
    clustering: float  # at the start: the variance of a day's infections over their mean


# From calm to lively, with tidy and clustered outbreaks in turn. A calmer bank is contradicted by
# later counts in the districts, and a livelier one is too wide on ETH's cases. All six pairings of
# three steps and two kinds score the same, and take half as long again.
BANK = (
    Variant(0.02, 0.0, 0.3),
    Variant(0.04, 0.3, 10.0),
    Variant(0.07, 0.0, 0.3),
    Variant(0.13, 0.25, 6.5),
)
# Of each day's evidence for a filter, a day later. At 0.96 the weekly Brier scores are worse.
EVIDENCE_MEMORY = 0.98


class Constants(NamedTuple):
    """They are passed to the filter, whose cached code would not notice an edit here."""

    # R. A shorter memory pulls it towards 1, which costs on rtestim's outbreaks.
    r_memory: float = 0.997
    slope_memory: float = 0.88
    slope_step: float = 0.2  # times the variant's step. More worsens the weekly Brier scores,
    widest_step_for_slope: float = 0.07  # and no limit worsens ETH's steps
    lowest_log_r: float = -4.0  # further down, new cases would no longer lift it
    first_r_sd: float = 0.5  # up to a generation of 5 days; ETH's steps are worse at 0.8

    # Infections. Both only matter below one a day, and no row tells values apart.
    background: float = 0.02  # a day, from outside
    few: float = 0.2  # bounds the variance of the log of a tiny number of infections

    # Reporting. The weekdays' values are judgements; a third or double of them changes no row.
    error_memory: float = 0.6  # as in the simulators with lasting errors
    weekday_sd: float = 0.3
    weekday_step: float = 0.012

    # Holidays, by the German influenza seasons that were called declining at Christmas.
    holiday_effect: float = -0.5
    holiday_effect_sd: float = 0.3
    after_effect_sd: float = 0.1
    holiday_sd: float = 0.35  # each day's own
    after_sd: float = 0.15
    break_sd: float = 0.1  # of the level that a holiday and the days after it share
    break_step: float = 0.2  # what each further holiday in the same break adds to that

    # The days that a nowcast has completed err together, as measured on German hospitalisations.
    nowcast_memory: float = 0.88
    nowcast_own: float = 0.25  # the share of the variance that is each day's own

    # Learning the noise. Slower learning leaves the interval too wide on tidy, large counts.
    first_noise: float = 0.01
    least_noise: float = 1e-4
    most_noise: float = 1.0
    least_clustering: float = 0.3  # times the variant's
    most_clustering: float = 30.0  # as with offspring of k = 0.03
    first_gain: float = 2.5  # over the number of reports so far, plus 4
    largest_step: float = 1.0  # of the log; an unknown weekday pattern is no noise
    least_gain: float = 0.04
    noise_gain: float = 4.0  # times the noise's share of the predictive variance, up to 1
    clustering_gain: float = 2.5  # without it, coverage is 89% at 20 cases a day

    # Surprises, in squared standard deviations. Without jumps, sudden changes cost 10% in score.
    outlier: float = 9.0
    jump_from: float = 6.0
    jump_sd: float = 0.3
    # From the third outlier in a row: judgements, by which R follows a sudden end or explosion.
    widest_jump_sd: float = 1.0
    level_from: float = 1.0  # the log ratio beyond which reporting itself may have changed

    # By how many days the date of a change in R is in doubt: some always, and more with the sd of
    # the delay and of a batch's days. Without this, coverage on the simulator with delays is 86%.
    least_blur: float = 0.5
    blur: float = 0.8
    most_blur: float = 2.8
    revised_blur: float = 3.5  # the most that a step can put between a week's mean and its middle


CONSTANTS = Constants()
