"""Which front page a site gets."""

from collections.abc import Sequence

from site_builder.config import Settings
from site_builder.render.kit.language import Language
from site_builder.render.kit.page import Frame, Page
from site_builder.render.pages.front.week import week_page
from site_builder.render.pages.overview import Overview, description_of

_KINDS_OF_RELEASE_1 = ("rki", "jhu", "dpc", "demo", "table")


def front_page(
    overviews: Sequence[Overview], settings: Settings, frame: Frame, language: Language
) -> Page:
    if len(overviews) > 1:
        return week_page(overviews, _former_lead(overviews, settings), frame, language)
    results = overviews[0].results
    main, spoken = results.main_level, language.of(results.source)
    return Page(
        path="index.html",
        template="front/page.html",
        title=language.gettext("Is it growing here?"),
        description=description_of(results, spoken),
        context={"lead": results, "views": [overviews[0].view(main, spoken)] if main else []},
    )


def _former_lead(overviews: Sequence[Overview], settings: Settings) -> str:
    """Release 1 showed its first source's map here, and links to a week of that map live on."""
    built = {each.results.source.id for each in overviews}
    ids = [source_id for source_id in settings.sources if source_id in built]
    return min(ids, key=lambda each: settings.sources[each].kind not in _KINDS_OF_RELEASE_1)
