"""Jinja, set up for thousands of pages. Its general ways took a third of their time."""

import functools
from collections.abc import Callable, MutableMapping
from typing import Any

import jinja2
from markupsafe import Markup, escape

from site_builder.render.kit.assets import asset_folder
from site_builder.render.kit.language import Language


class _Environment(jinja2.Environment):
    def make_globals(self, d: MutableMapping[str, Any] | None) -> MutableMapping[str, Any]:
        """A copy, where Jinja would walk a chain of maps at each import of a macro."""
        return {**self.globals, **(d or {})}


def translating_environment(speaking: Callable[[], Language]) -> jinja2.Environment:
    """Messages are ours and may hold tags; what fills their placeholders is escaped."""

    def gettext(message: str, /, **values: object) -> Markup:
        if not values:
            return _fixed(speaking(), message)
        return _filled(speaking().gettext(message), values)

    def ngettext(singular: str, plural: str, count: int, /, **values: object) -> Markup:
        return _filled(speaking().ngettext(singular, plural, count), {"num": count} | values)

    environment = _Environment(
        loader=jinja2.FileSystemLoader(asset_folder("templates")),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        auto_reload=False,
        extensions=["jinja2.ext.i18n"],
    )
    environment.policies["ext.i18n.trimmed"] = True
    environment.policies["json.dumps_kwargs"] = {"ensure_ascii": False, "separators": (",", ":")}
    environment.newstyle_gettext = True  # type: ignore[attr-defined]
    environment.globals |= {"_": gettext, "gettext": gettext, "ngettext": ngettext}
    return environment


@functools.cache
def _fixed(language: Language, message: str) -> Markup:
    return _filled(language.gettext(message), {})


def _filled(text: str, values: dict[str, object]) -> Markup:
    return Markup(text % {name: escape(value) for name, value in values.items()})
