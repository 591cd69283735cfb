"""Jinja, set up for thousands of pages. Its general ways took a third of their time."""

import functools
from collections.abc import Callable, MutableMapping
from types import CodeType
from typing import Any

import jinja2
from jinja2.bccache import Bucket
from markupsafe import Markup, escape

from site_builder.render.kit.assets import asset_folder
from site_builder.render.kit.language import Language


class _Environment(jinja2.Environment):
    def make_globals(self, d: MutableMapping[str, Any] | None) -> MutableMapping[str, Any]:
        """A copy, where Jinja would walk a chain of maps at each import of a macro."""
        return {**self.globals, **(d or {})}


class _SharedCode(jinja2.BytecodeCache):
    """Each language has an environment, but a template is compiled once for all of them."""

    def __init__(self) -> None:
        self._compiled: dict[tuple[str, str], CodeType | None] = {}

    def load_bytecode(self, bucket: Bucket) -> None:
        bucket.code = self._compiled.get((bucket.key, bucket.checksum))

    def dump_bytecode(self, bucket: Bucket) -> None:
        self._compiled[bucket.key, bucket.checksum] = bucket.code


_SHARED_CODE = _SharedCode()


def at_run_time(function: Callable[..., Any]) -> Callable[..., Any]:
    """A filter that Jinja must not apply to a literal while compiling, in one language for all."""
    return jinja2.pass_context(lambda _, *values, **named: function(*values, **named))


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
        bytecode_cache=_SHARED_CODE,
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
