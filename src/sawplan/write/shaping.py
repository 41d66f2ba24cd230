"""HarfBuzz joins and orders the letters of some scripts. Windows on ARM has no wheel of it."""

import re
from importlib.util import find_spec

# Hebrew, Arabic, and the scripts of India and South-East Asia
_SHAPED = re.compile("[\u0590-\u109f\u1780-\u17ff\ufb1d-\ufdff\ufe70-\ufefc]")


def can_shape() -> bool:
    return find_spec("uharfbuzz") is not None


def needs_shaping(text: str) -> bool:
    return bool(_SHAPED.search(text))
