"""Small tables for the tests of outbreak files."""

import io
from datetime import date, timedelta

import numpy as np
import openpyxl


def days(first, count, step=1):
    return [date.fromisoformat(first) + timedelta(step * n) for n in range(count)]


def text(header, rows, delimiter=","):
    lines = [header.split(","), *rows]
    return "".join(delimiter.join(map(str, line)) + "\n" for line in lines)


def workbook(header, rows):
    book, content = openpyxl.Workbook(), io.BytesIO()
    for row in [header.split(","), *rows]:
        book.active.append(list(row))
    book.save(content)
    return content.getvalue()


def span(source):
    return str(source.start), str(source.last_date)


def sums(source):
    return {region.name: np.nansum(region.reported) for region in source.regions}
