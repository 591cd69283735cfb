"""Apply the repair rules to every region of a source."""

import numpy as np

from site_builder.analysis.model import Dataset, Repaired, Rules
from site_builder.cleaning import Repair, clean
from site_builder.parallel import in_threads
from site_builder.rt.model import Assumptions, Counts
from site_builder.sources.model import Region, Source


def repair_source(source: Source, rules: Rules, assumptions: Assumptions, jobs: int = 1) -> Dataset:
    def repair(region: Region) -> Repaired:
        reported = region.reported
        if source.weekly:
            from site_builder.cleaning.weekly_totals import daily_from_weekly

            cases = daily_from_weekly(np.maximum(reported, 0))
            notes = np.full(cases.size, Repair.WEEKLY, np.uint8)
            return Repaired(Counts(cases, None, np.full(cases.size, 7.0)), notes)
        deaths = None if region.deaths is None else clean(region.deaths).cases
        if rules.raw:
            notes = np.where(reported < 0, Repair.NEGATIVE, Repair.NONE).astype(np.uint8)
            return Repaired(Counts(np.maximum(reported, 0), region.imported), notes, deaths)
        cleaned = clean(reported, excluded=(rules.excluded or {}).get(region.id))
        return Repaired(Counts(cleaned.cases, region.imported, cleaned.span), cleaned.notes, deaths)

    repaired = in_threads(repair, source.regions, jobs)
    return Dataset(source, rules, assumptions, dict(zip(source.by_id, repaired, strict=True)))
