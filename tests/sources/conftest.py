import json
from datetime import date, timedelta

import pytest

from site_builder.sources.catalogue import feeds
from site_builder.sources.fetch.download import GITHUB, Downloader
from tests.loopback import serving

RKI = feeds()["rki"].files
JHU = feeds()["jhu"].files
DPC = feeds()["dpc"].files


@pytest.fixture
def server():
    with serving() as running:
        yield running


def _csv(header, rows):
    return "".join(f"{line}\n" for line in [header, *rows]).encode()


def _square(west):
    ring = [[west, 50], [west + 1, 50], [west + 1, 51], [west, 51], [west, 50]]
    return {"type": "Polygon", "coordinates": [ring]}


def _rki_files(days):
    districts = {"09162": 10, "09184": 3, "11001": 1, "11002": 2, "16063": 4}
    shapes = [
        ("09162", "München", "Kreisfreie Stadt"),
        ("09184", "München", "Landkreis"),
        ("11000", "Berlin", "Kreisfreie Stadt"),
        ("16056", "Eisenach", "Kreisfreie Stadt"),
        ("16063", "Wartburgkreis", "Landkreis"),
    ]
    features = [
        {"properties": {"ARS": key, "GEN": name, "BEZ": title}, "geometry": _square(8 + place)}
        for place, (key, name, title) in enumerate(shapes)
    ]
    return {
        RKI["nation"]: _csv(
            "Meldedatum,Altersgruppe,Bevoelkerung,Faelle_neu",
            [
                row
                for n, day in enumerate(days)
                for row in (f"{day},00+,8000,{100 + n}", f"{day},80+,500,1")
            ],
        ),
        RKI["deaths"]: _csv("Berichtsdatum,Todesfaelle_neu", [f"{day},2" for day in days[3:]]),
        RKI["districts"]: _csv(
            "Meldedatum,Landkreis_id,Bevoelkerung,Faelle_neu",
            [f"{day},{key},{100 * new},{new}" for key, new in districts.items() for day in days],
        ),
        RKI["shapes"]: json.dumps({"type": "FeatureCollection", "features": features}).encode(),
    }


def _dpc_files(days):
    stamps = list(enumerate((f"{day}T17:00:00" for day in days), start=1))
    regions = ["03,Lombardia", "15,Campania", "21,P.A. Bolzano"]
    provinces = ["15,063,Napoli,NA", "04,021,Bolzano,BZ", "15,879,Fuori Regione,"]
    return {
        DPC["population"]: _csv(
            "codice_regione,totale_generale", ["03,600", "03,400", "15,500", "21,50"]
        ),
        DPC["nation"]: _csv("data,nuovi_positivi,deceduti", [f"{t},16,{n}" for n, t in stamps]),
        DPC["regions"]: _csv(
            "data,codice_regione,denominazione_regione,nuovi_positivi,deceduti,note",
            [f'{t},{region},5,{n},"two\nlines"' for n, t in stamps for region in regions],
        ),
        DPC["provinces"]: _csv(
            "data,codice_regione,codice_provincia,denominazione_provincia,sigla,totale_casi",
            [f"{t},{province},{2 * n}" for n, t in stamps for province in provinces],
        ),
    }


def _jhu_files(days):
    dates = ",".join(f"{day.month}/{day.day}/{day:%y}" for day in days)
    totals = ",".join(str(3 * n + 3) for n in range(len(days)))
    places = [
        "Hubei,China",
        "Hong Kong,China",
        "Unknown,China",
        ",Denmark",
        "Greenland,Denmark",
        ",Diamond Princess",
        ',"Korea, South"',
        ",Namibia",
        ",Nauru",
    ]
    series = _csv(
        f"Province/State,Country/Region,Lat,Long,{dates}", [f"{p},0,0,{totals}" for p in places]
    )
    lookup = _csv(
        "iso2,Admin2,Province_State,Country_Region,Population",
        [
            "CN,,,China,1400",
            "CN,,Hubei,China,58",
            "CN,Wuhan,Hubei,China,11",
            "HK,,Hong Kong,China,7",
            "DK,,,Denmark,6",
            "GL,,Greenland,Denmark,1",
            'KR,,,"Korea, South",51',
            "NA,,,Namibia,3",
        ],
    )
    return {JHU["cases"]: series, JHU["deaths"]: series, JHU["lookup"]: lookup}


@pytest.fixture
def published():
    """Invented files in the publishers' layouts, by address: 20 days from 10 March 2020."""
    days = [date(2020, 3, 10) + timedelta(day) for day in range(20)]
    return _rki_files(days) | _dpc_files(days) | _jhu_files(days)


@pytest.fixture
def downloader(published, tmp_path):
    """Makes a downloader for a folder that holds ``published`` as it is at that moment."""

    def make():
        for url, content in published.items():
            path = tmp_path / "mirror" / url.removeprefix(GITHUB)
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(content)
        return Downloader(tmp_path / "cache", str(tmp_path / "mirror"))

    return make
