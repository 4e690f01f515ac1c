"""All pages share one interpreter, whose defaults let one busy thread hold up the others."""

import gc
import sys
from functools import cache

# A page gives up its turn at each query, and would wait Python's 5 ms to get it back.
_SECONDS_PER_TURN = 0.0005
# Reading or saving one lottery makes thousands of objects, which are freed without a collection.
_OBJECTS_PER_COLLECTION = 5000


@cache
def shorten_pauses() -> None:
    """Call once a page's modules are loaded: no later collection then has to look through them."""
    sys.setswitchinterval(_SECONDS_PER_TURN)
    gc.set_threshold(_OBJECTS_PER_COLLECTION)
    gc.freeze()
