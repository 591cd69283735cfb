"""The index page of an optional source that could not be had."""

from site_builder.render.kit.language import Language
from site_builder.render.kit.page import Page
from site_builder.render.kit.standing import Missing


def missing_page(missing: Missing, language: Language) -> Page:
    name = language.label(missing.name)
    return Page(
        path=f"{missing.id}/index.html",
        template="source/missing.html",
        title=name,
        description=language.gettext("%(source)s: no data at present.") % {"source": name},
        context={"missing": missing},
        sources=[],
    )
