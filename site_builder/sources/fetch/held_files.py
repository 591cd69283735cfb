"""Windows neither moves nor deletes a file that a program has open, nor the folder around it."""

import sys
import time
from collections.abc import Callable

OPEN_FILES_BLOCK = sys.platform == "win32"

# A virus scanner or a web server lets go within moments. A spreadsheet does not, so give up then.
_PAUSES_SECONDS = (0.05, 0.1, 0.25, 0.5, 1, 2, 3, 3)


def when_free(change: Callable[[], object]) -> None:
    """Make a change to files, and try again for ten seconds if one of them is held open."""
    for pause in _PAUSES_SECONDS if OPEN_FILES_BLOCK else ():
        try:
            change()
            return
        except PermissionError:
            time.sleep(pause)
    change()
