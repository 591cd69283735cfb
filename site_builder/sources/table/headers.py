"""What a column's header says about it, in English, German and Italian."""

import re
import unicodedata


def fold(text: str) -> str:
    """Text without case, accents and punctuation: ``" Fälle_neu"`` is ``"falle neu"``."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text)  # AnzahlFall
    bare = "".join(c for c in unicodedata.normalize("NFKD", spaced) if not unicodedata.combining(c))
    return " ".join(re.findall(r"[^\W_]+", bare.casefold()))


def _words(text: str) -> frozenset[str]:
    return frozenset(text.split())


WEEK = _words("week wk isoweek epiweek yearweek woche meldewoche kalenderwoche kw settimana")
YEAR = _words("year jahr meldejahr anno")
DATE = WEEK | _words("date dates day datum tag meldedatum berichtsdatum meldetag data giorno")
WEEK_START = _words("start starting beginning begin commencing from ab von beginn inizio dal")
WEEK_END = _words("end ending ended to bis ende fine al")
ONSET = _words(
    "onset onsets symptom symptoms erkrankungsbeginn erkrankungsdatum erkrankungstag symptombeginn "
    "krankheitsbeginn erkrankung erkrankt sintomi insorgenza esordio sintomas sintoma fis "
    "symptomes apparition"
)
CASES = _words(
    "cases case count counts confirmed positive positives infections n falle faelle fall fallzahl "
    "fallzahlen anzahl neuinfektionen erkrankungen casi positivi contagi numero"
)
NEW = _words("new daily weekly neu neue taglich nuovi giornalieri")
LOCAL = _words("local domestic autochthonous lokal lokale autochthon autochthone locali autoctoni")
IMPORTED = _words("imported imports importiert importierte importati")
TOTAL = _words("total totals sum gesamt insgesamt summe gesamtsumme gesamtergebnis totale totali")
ALL = frozenset({"all", "alle", "tutti", "tutte", "overall", "zusammen"})
RUNNING = _words("cumulative cum kum kumuliert kumulativ kumulierte kumulative cumulativi")
CUMULATIVE = TOTAL | RUNNING
NOT = _words("not non nicht ohne without excluding senza")
RATE = _words(
    "rate rates incidence per percent ratio mean average avg smoothed inzidenz quote pro anteil "
    "mittel incidenza tasso media"
)
# Numbers that stand beside cases, and are neither cases nor regions.
OTHER_MEASURES = _words(
    "deaths death dead died tests tested recovered hospitalised hospitalized admissions icu "
    "population lat lon long latitude longitude age id code index unnamed "
    "todesfalle todesfaelle todesfall tote verstorbene genesen genesene einwohner bevolkerung "
    "bevoelkerung alter morti deceduti decessi tamponi guariti ricoverati popolazione codice"
)
NEUTRAL = _words("value values number reported probable suspected wert valore")
# From the widest kind of place to the narrowest.
PLACES = (
    _words("country nation staat land paese nazione stato"),
    _words("region state bundesland canton kanton regione location area place gebiet ort"),
    _words("regierungsbezirk"),
    _words("province county district landkreis meldelandkreis stadtkreis kreis bezirk provincia"),
    _words("city town municipality stadt gemeinde comune"),
)


def says(header: str, words: frozenset[str]) -> bool:
    return not words.isdisjoint(fold(header).split())


def is_total(label: str) -> bool:
    """Whether a row or column is the sum of the others, as "Total" and "Grand total:" are."""
    words = set(fold(label).split()) - {"grand", "complessivo"}
    return bool(words) and words <= TOTAL


def names_releases(header: str) -> bool:
    words = r"as ?of|releases?d?|vintage|version|issue|snapshot|published|(daten)?stand"
    return bool(re.search(rf"\b({words})\b", fold(header)))


def names_imported(header: str) -> bool:
    return says(header, IMPORTED) and not says(header, NOT)


def names_a_count(header: str) -> bool:
    """Whether it can only mean a number of cases; "Fall" or "case" may number the rows."""
    words = set(fold(header).split()) - NEW - {"der", "of", "number", "di"}
    return words <= CASES and bool(words - {"case", "fall", "numero", "n", "confirmed", "positive"})


def names_a_moving_sum(header: str) -> bool:
    days = r"(?<!\d)(7|14|seven|sieben) ?(d|days?|t|tagen?|tage|giorni)\b"
    return bool(re.search(rf"{days}|\b(rolling|moving|gleitend)", fold(header)))


def place_rank(header: str) -> int | None:
    """How narrow the places in a column of that name are; None if it does not name places."""
    words = set(fold(header).split()) - {"name", "names", "nome", "denominazione"}
    ranks = [next((i for i, level in enumerate(PLACES) if w in level), None) for w in words]
    known = [rank for rank in ranks if rank is not None]
    return min(known) if known and len(known) == len(ranks) else None
