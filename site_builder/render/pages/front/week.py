"""The front page of a site with several sources: what is rising and what is high this week."""

from collections.abc import Sequence
from dataclasses import dataclass

from site_builder.analysis.places.directory import Reading
from site_builder.render.kit.language import Language, sort_key
from site_builder.render.kit.page import Frame, Page
from site_builder.render.kit.words.activity import activity_label, activity_legend
from site_builder.render.kit.words.grammar import area_title
from site_builder.render.kit.words.sentences import going_around, preview
from site_builder.render.kit.words.wording import shown_trend, verdict
from site_builder.render.pages.front.areas import Area, Panel, areas_of
from site_builder.render.pages.front.summary import is_named, this_week, where_of
from site_builder.render.pages.overview import Overview
from site_builder.rt.trend import Trend

_MOST_NAMED = 6  # places in a list; the map shows the rest


@dataclass(frozen=True)
class _Shape:
    outline: int  # which of the page's outlines, since the diseases of an area share theirs
    href: str
    title: str
    trend: str
    level: str
    marker: bool


def week_page(overviews: Sequence[Overview], lead: str, frame: Frame, language: Language) -> Page:
    """``lead`` is the source whose map an address with ``?week=`` or ``?show=`` means."""
    _ = language.gettext
    areas = areas_of(overviews, frame.places)
    shown = {reading.source.id for area in areas for reading in area.readings}
    shown -= {source.id for source in frame.sources if source.status == "archive"}
    current = [reading for area in areas for reading in area.current]
    dates = [each.now.date for each in current if each.now.date]
    latest = max(dates or [each.results.source.last_date for each in overviews])
    summary = this_week(current, language)
    outlines: dict[str, int] = {}
    return Page(
        path="index.html",
        template="front/week.html",
        title=_("What is going around?"),
        description=preview(summary, latest, frame.sources, language),
        context={
            "summary": summary,
            "latest": latest,
            "is_current": bool(current),
            "areas": [_area(area, outlines, frame, language) for area in areas],
            "outlines": outlines,
            "activity_legend": activity_legend(language),
            "others": [each.results for each in overviews if each.results.source.id not in shown],
            "lead": lead,
            "boundaries": _boundary_credits(areas),
        },
    )


def _boundary_credits(areas: Sequence[Area]) -> list[str]:
    drawn = [each.results.prepared.boundaries for area in areas for each in area.readings]
    return list(dict.fromkeys(each.credit for each in drawn if each and each.credit))


def _area(
    area: Area, outlines: dict[str, int], frame: Frame, language: Language
) -> dict[str, object]:
    lead, level = area.lead, area.lead.results.main_level
    name = area_title(lead.source, lead.region, language)
    return {
        "name": name if is_named(lead) else language.source_name(lead.source),
        "place": frame.places.by_code.get(lead.region.place or ""),
        "sentence": going_around(area.readings, where_of(lead, language), language),
        # In a quiet week, a map of trends would say "too few" all over.
        "opens_on_level": bool(level and level.quiet and lead.activity),
        "panels": [_panel(panel, outlines, frame, language) for panel in area.panels],
    }


def _panel(
    panel: Panel, outlines: dict[str, int], frame: Frame, language: Language
) -> dict[str, object]:
    spoken = language.of(panel.whole.source)
    known = [each for each in panel.parts if each not in panel.behind]

    def link(reading: Reading) -> tuple[str, str]:
        place = frame.places.by_code.get(reading.region.place or "")
        path = frame.place_path(place) if place else f"{reading.source.id}/{reading.region.id}.html"
        return spoken.region_name(reading.region), path

    def named(readings: list[Reading]) -> dict[str, object]:
        """The most populous, or failing that those with the most counts."""
        readings.sort(key=lambda each: (each.region.population or 0, each.now.cases or 0))
        links = sorted(map(link, readings[-_MOST_NAMED:]), key=lambda pair: sort_key(pair[0]))
        return {"count": len(readings), "links": links, "more": len(readings) - len(links)}

    drawn, shapes = panel.overview.drawn, []
    level = panel.overview.results.main_level
    if known and level and panel.overview.has_map(level):
        ids = [each.region.id for each in level.regions]
        markers = drawn.marked([key for key in ids if key in drawn.paths])
        for key, reading in zip(ids, panel.parts, strict=True):
            if key not in drawn.paths:
                continue
            (name, href), has_data = link(reading), reading not in panel.behind
            activity = reading.activity if has_data else None
            words = [spoken.gettext(verdict(reading.now) if has_data else Trend.UNKNOWN.label)]
            words += [activity_label(activity, spoken)] if activity else []
            shapes.append(
                _Shape(
                    outlines.setdefault(markers.get(key, drawn.paths[key]), len(outlines)),
                    href,
                    f"{name}: {' · '.join(words)}",
                    shown_trend(reading.now) if has_data else "unknown",
                    activity.step.id if activity else "unknown",
                    key in markers,
                )
            )
    return {
        "whole": panel.whole,
        "total": len(known),
        "rising": named([each for each in known if each.rising]),
        "high": named([each for each in known if each.high]),
        "rated": sum(each.activity is not None for each in known),
        "map": drawn if shapes else None,
        "backdrop": outlines.setdefault(drawn.backdrop, len(outlines)) if shapes else None,
        "shapes": sorted(shapes, key=lambda shape: shape.marker),
    }
