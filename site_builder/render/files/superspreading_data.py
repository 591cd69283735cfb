"""The file ``data/<source>/<region>-dispersion.csv``."""

from site_builder.analysis.superspreading.area_dispersion import AreaDispersion, columns


def dispersion_csv(estimate: AreaDispersion) -> str:
    """Areas go by their ids, so that no cell needs quoting."""
    table = columns(estimate, [area.id for area in estimate.counts.areas])
    numeric = [name for name, column in table.items() if column.dtype.kind == "f"]
    # One format for all of a row's numbers is several times quicker than one call for each.
    numbers = ",%.5g" * len(numeric)
    rows = zip(*(table[name].tolist() for name in numeric), strict=True)
    lines = (
        f"{date}{(numbers % row).replace('nan', '')},{note},{area}"
        for date, row, note, area in zip(
            table["date"].tolist(), rows, table["note"], table["dominant_area"], strict=True
        )
    )
    return "\n".join((",".join(table), *lines, ""))
