"""What a header or a label says, in English, German, Italian, Spanish, French and Portuguese."""

import re
import unicodedata


def fold(text: str) -> str:
    """Text without case, accents and punctuation: ``" Fälle_neu"`` is ``"falle neu"``."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text)  # AnzahlFall
    bare = "".join(c for c in unicodedata.normalize("NFKD", spaced) if not unicodedata.combining(c))
    return " ".join(re.findall(r"[^\W_]+", bare.casefold()))


def _words(text: str) -> frozenset[str]:
    return frozenset(text.split())


WEEK = _words(
    "week wk isoweek epiweek epiwk mmwrweek yearweek weeknum woche meldewoche kalenderwoche kw "
    "settimana semana semaine semanaepi semepi"
)
YEAR = _words("year yr isoyear epiyear mmwryear jahr meldejahr anno ano anio annee")
MONTH = _words("month mon mm monat meldemonat mese mes mois")
DAY = _words("day days dd tag meldetag giorno dia jour")
DATE = WEEK | _words(
    "date dates day datum tag meldedatum berichtsdatum meldetag data giorno fecha dia jour"
)
WEEK_START = _words(
    "start starting beginning begin commencing from ab von vom beginn wochenbeginn inizio dal "
    "inicio desde debut"
)
WEEK_END = _words("end ending ended to bis ende fine al fin fim hasta ate au")
ONSET = _words(
    "onset onsets symptom symptoms erkrankungsbeginn erkrankungsdatum erkrankungstag symptombeginn "
    "krankheitsbeginn erkrankung erkrankt sintomi insorgenza esordio sintomas sintoma fis "
    "symptomes apparition"
)
REPORT = _words(
    "report reported reporting notification notified meldedatum meldetag meldung gemeldet notifica "
    "segnalazione notificacion reporte declaration signalement notificacao notific"
)
CASES = _words(
    "cases case count counts confirmed positive positives infections infected n falle faelle fall "
    "fallzahl fallzahlen anzahl neuinfektionen erkrankungen casi positivi contagi numero casos "
    "confirmados positivos contagios infectados cas confirmes positifs"
)
NEW = _words(
    "new daily weekly neu neue taglich nuovi giornalieri nuevos diarios nouveaux quotidiens novos"
)
LOCAL = _words(
    "local domestic autochthonous lokal lokale autochthon autochthone locali autoctoni locales "
    "autoctonos locaux autochtones locais autoctones"
)
IMPORTED = _words("imported imports importiert importierte importati importados importes")
TOTAL = _words(
    "total totals sum gesamt insgesamt summe gesamtsumme gesamtergebnis totale totali totales "
    "totaux totais"
)
ALL = frozenset({"all", "alle", "tutti", "tutte", "overall", "zusammen", "todos", "todas", "tous"})
RUNNING = _words(
    "cumulative cum kum kumuliert kumulativ kumulierte kumulative cumulativi acumulado acumulados "
    "acumuladas acum cumul cumule cumules cumulatif"
)
CUMULATIVE = TOTAL | RUNNING
# People who are ill on a day, whenever they fell ill.
STOCK = _words(
    "active currently prevalence prevalent isolation isolated aktiv aktive aktiven pravalenz "
    "attivi attualmente isolamento activos activo aislamiento actifs actif ativos ativo"
)
NOT = _words("not non nicht ohne without excluding senza no nao sin sans sem")
RATE = _words(
    "rate rates incidence per percent ratio mean average avg smoothed inzidenz quote pro anteil "
    "mittel incidenza tasso media tasa incidencia promedio porcentaje taux moyenne taxa"
)
DEATHS = _words(
    "deaths death dead died deceased killed fatalities fatal todesfalle todesfaelle todesfall tote "
    "verstorbene verstorben gestorben morti deceduti decessi fallecidos fallecimientos fallecidas "
    "muertes muertos defunciones decesos deces decedes morts obitos obito mortes mortos"
)
POPULATION = _words("population einwohner bevolkerung bevoelkerung popolazione poblacion populacao")
# Numbers that stand beside cases, and are neither cases nor regions.
OTHER_MEASURES = (
    DEATHS
    | POPULATION
    | _words(
        "tests tested recovered recoveries discharged hospitalised hospitalized admissions icu "
        "lat lon long latitude longitude age id code index unnamed "
        "genesen genesene alter "
        "tamponi guariti ricoverati codice "
        "recuperados curados hospitalizados uci pruebas descartados edad codigo "
        "gueris guerisons hospitalises reanimation internados uti testes idade"
    )
)
NEUTRAL = _words(
    "value values number reported probable suspected contacts vaccinated hospitalisations "
    "hospitalizations wert valore valor valeur nombre cantidad quantidade notificados probables "
    "sospechosos suspects suspeitos ill sick illnesses "
    # Dutch, Swedish, Czech and Polish tables say "Datum" or "Data" too.
    "gevallen overleden genezen smittade avlidna pripady umrti przypadki zgony"
)
# From the widest kind of place to the narrowest.
PLACES = (
    _words("country nation staat land paese nazione stato"),
    _words("region state bundesland canton kanton regione location area place gebiet ort"),
    _words("regierungsbezirk"),
    _words("province county district landkreis meldelandkreis stadtkreis kreis bezirk provincia"),
    _words("city town municipality stadt gemeinde comune"),
)
# These name the regions only where the rows cannot be told apart without them.
FURTHER_PLACES = (
    _words("pais pays adm0"),
    _words("regiao comunidad ccaa entidad adm1 admin1"),
    _words("estado uf departamento departement"),
    _words("distrito prefecture adm2 admin2"),
    _words("municipio ciudad comuna localidad ville commune cidade concelho adm3 admin3"),
)
_FILLERS = _words("of der di de del do da des du d")
_MISSING = _words(
    "unknown unk missing pending none asymptomatic undated tbd tbc nat unbekannt fehlt "
    "asymptomatisch ignoto sconosciuto sconosciuta asintomatico desconocido desconocida "
    "pendiente inconnu inconnue asymptomatique ignorado ignorada desconhecido desconhecida "
    "assintomatico kein keine investigation investigacion investigacao undetermined"
)


def says(header: str, words: frozenset[str]) -> bool:
    return not words.isdisjoint(fold(header).split())


def says_only(header: str, words: frozenset[str]) -> bool:
    own = set(fold(header).split()) - _FILLERS
    return bool(own) and own <= words


def is_total(label: str) -> bool:
    """Whether a row or column is the sum of the others, as "Total" and "Grand total:" are."""
    words = set(fold(label).split()) - {"grand", "complessivo", "general", "geral"}
    return bool(words) and words <= TOTAL


def says_missing(text: str) -> bool:
    """Whether a cell says in words that it has no value, as "unknown" and "sin fecha" do."""
    words = fold(text).split()
    return says(text, _MISSING) or (len(words) > 1 and words[0] in NOT and words[0] != "sem")


def names_weeks(header: str) -> bool:
    return says(header, WEEK) or fold(header) in ("se", "sem", "sem epi", "mmwr")


def names_dates(header: str) -> bool:
    return (
        says(header, DATE)
        or names_weeks(header)
        or says_only(header, ONSET | WEEK_START - {"from"})
    )


def names_onset(header: str) -> bool:
    return says(header, ONSET) or fold(header) in ("dt sin pri", "fecha inicio", "date debut")


def names_week_start(header: str) -> bool:
    """ "Week of 5 January" begins on that day."""
    opening = r"^w c$|\b(week of|semana (de|del)|semaine du|settimana del)$"
    return says(header, WEEK_START) or bool(re.search(opening, fold(header)))


def names_mmwr(header: str) -> bool:
    return bool(re.search(r"\b(mmwr|cdc)", fold(header)))


def names_epi_weeks(header: str) -> bool:
    """In the Americas these are MMWR weeks. French speakers mostly mean ISO weeks by them."""
    epi = r"\b(epi|epiweek|epiwk|epiyear|epidemiologic(al|a|o)?|semanaepi|semepi)\b|^se$"
    return bool(re.search(epi, fold(header))) and not says(header, _words("iso semaine settimana"))


def is_calendar(header: str) -> bool:
    kinds = _words("mmwr cdc iso epi epidemiological epidemiologica epidemiologique")
    return says_only(header, DATE | YEAR | MONTH | kinds)


def names_releases(header: str) -> bool:
    words = r"as ?of|releases?d?|vintage|version|issue|snapshot|published|(daten)?stand"
    return bool(re.search(rf"\b({words})\b", fold(header)))


def names_imported(header: str) -> bool:
    return says(header, IMPORTED) and not says(header, NOT)


def names_a_count(header: str) -> bool:
    """Whether it can only mean a number of cases; "Fall" or "case" may number the rows."""
    words = set(fold(header).split()) - NEW - _FILLERS - {"number", "nombre"}
    numbering = {"case", "fall", "cas", "numero", "n", "confirmed", "positive", "infected"}
    return words <= CASES and bool(words - numbering)


def names_a_stock(header: str) -> bool:
    if fold(header) in ("totale positivi", "current cases"):
        return True
    return says(header, STOCK) and not says(header, NEW)


def names_a_moving_sum(header: str) -> bool:
    days = r"(?<!\d)(7|14|seven|sieben) ?(d|days?|t|tagen?|tage|giorni|dias|j|jours)\b"
    return bool(
        re.search(rf"{days}|\b(rolling|moving|gleitend|glissant|movil|movel)", fold(header))
    )


def place_rank(header: str, *, further: bool = False) -> int | None:
    """How narrow the places in a column of that name are; None if it does not name places."""
    words = set(fold(header).split()) - {"name", "names", "nome", "denominazione"}
    levels: tuple[frozenset[str], ...] = PLACES
    if further:
        words -= _FILLERS | {"nombre", "nom", "residencia", "residence", "autonoma"}
        levels = tuple(map(frozenset.union, PLACES, FURTHER_PLACES))
    ranks = [next((i for i, level in enumerate(levels) if w in level), None) for w in words]
    known = [rank for rank in ranks if rank is not None]
    return min(known) if known and len(known) == len(ranks) else None
