"""A series as a small SVG path, 2 units a step and 60 high."""

import numpy as np

from site_builder.arrays import Floats

_HEIGHT = 60


def spark_path(values: Floats) -> str:
    """From zero at the bottom to the largest value at the top; unknown values leave gaps."""
    top = np.nan_to_num(values).max(initial=0) or 1.0
    path, previous = [], None
    for step, height in enumerate(np.round(_HEIGHT * (1 - values / top)).tolist()):
        if height != height:  # NaN
            previous = None
            continue
        path.append(
            f"M{2 * step} {height:.0f}" if previous is None else f"l2 {height - previous:.0f}"
        )
        previous = height
    return "".join(path)
