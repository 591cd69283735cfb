"""A series as a small SVG path, 2 units a step and 60 high."""

import numpy as np

from site_builder.arrays import Floats

_HEIGHT = 60


def spark_path(values: Floats) -> str:
    """From zero at the bottom to the largest value at the top; unknown values leave gaps."""
    top = np.nan_to_num(values).max(initial=0) or 1.0
    return line_path(np.round(_HEIGHT * (1 - values / top)), 2)


def line_path(heights: Floats, step: int, start: int = 0) -> str:
    """Through whole-numbered heights, ``step`` units apart."""
    path, previous = [], None
    for index, value in enumerate(heights.tolist()):
        if value != value:  # NaN
            previous = None
            continue
        height = int(value)
        if previous is None:
            path.append(f"M{start + step * index} {height}")
        else:
            path.append(f"l{step} {height - previous}")
        previous = height
    return "".join(path)
