"""Bring the message catalogues in line with the English text: ``make messages``."""

from pathlib import Path

from babel.messages import Catalog
from babel.messages.extract import DEFAULT_KEYWORDS, extract_from_dir
from babel.messages.pofile import read_po, write_po

from site_builder.sources.catalogue import feeds
from site_builder.sources.catalogue.diseases import disease_name, diseases

_CATALOGUE = "site_builder/sources/catalogue"
_ROOT = Path(__file__).parents[1]
_JINJA = "jinja2.ext:babel_extract"
_METHODS = [("site_builder/**.py", "python"), ("templates/**", _JINJA)]
TRANSLATED = ("de", "it")


def catalogue_path(code: str) -> Path:
    return _ROOT / "locales" / code / "LC_MESSAGES" / "messages.po"


def english() -> Catalog:
    """Every message that the source and the templates mark."""
    catalogue = Catalog()
    found = extract_from_dir(
        _ROOT,
        _METHODS,
        {"templates/**": {"trimmed": "true", "newstyle_gettext": "true", "silent": "false"}},
        keywords=DEFAULT_KEYWORDS | {"translatable": None},
        directory_filter=lambda path: (
            Path(path).relative_to(_ROOT).parts[0] in ("site_builder", "templates")
        ),
    )
    for file, line, message, _, _ in found:
        catalogue.add(message, locations=[(file, line)])
    for kind, feed in feeds().items():
        texts = [feed.settings["name"], feed.settings.get("note")]
        if feed.simulated:  # a real publisher's credit is a proper name
            texts += [feed.settings["credit"], feed.shapes_credit]
        for text in filter(None, texts):
            catalogue.add(text, locations=[(f"{_CATALOGUE}/feeds/{kind}.toml", 1)])
    for disease in diseases():
        catalogue.add(disease_name(disease), locations=[(f"{_CATALOGUE}/diseases.toml", 1)])
    return catalogue


def update(code: str, template: Catalog) -> int:
    """Return how many messages are left to translate."""
    path = catalogue_path(code)
    with path.open("rb") as file:
        catalogue = read_po(file)
    catalogue.update(template, no_fuzzy_matching=True, update_creation_date=False)
    with path.open("wb") as file:
        write_po(file, catalogue, width=100, include_lineno=False, ignore_obsolete=True)
    return sum(not (m.string and all(m.string)) for m in catalogue if m.id)


if __name__ == "__main__":
    for language in TRANSLATED:
        print(f"{catalogue_path(language)}: {update(language, english())} left to translate")
