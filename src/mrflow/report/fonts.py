"""Installed fonts for the characters that matplotlib's own font lacks."""

import re
from functools import cache
from typing import NamedTuple

# Latin, common Greek and Cyrillic, and mrflow's own signs need no look at any font.
_SURELY_DRAWN = re.compile(r"[\s!-~¡-ſΑ-Ρ΄Σ-ώЀ-џ–—‘’“”†…₀-₉⁰⁴-⁹⁻−≠≤≥]")


class Cover(NamedTuple):
    files: list[str]  # These are the further fonts that are needed.
    missing: str  # No font has these characters.


def fonts_for(text: str) -> Cover:
    wanted, files = set(filter(str.isprintable, _SURELY_DRAWN.sub("", text))), []
    for file in _font_files() if wanted else ():
        if found := {mark for mark in wanted if ord(mark) in _characters(file)}:
            wanted -= found
            files.append(file)
        if not wanted:
            break
    return Cover([file for file in files if file != _font_files()[0]], "".join(sorted(wanted)))


@cache
def _font_files() -> list[str]:
    """List the fonts afresh, with matplotlib's own first. Its cache may lack the newest."""
    from matplotlib import font_manager

    def oddness(file: str) -> tuple[bool, bool, str]:
        is_styled = re.search(r"(?i)bold|italic|oblique|light|thin|black|medium|mono", file)
        return bool(is_styled), "serif" in file.lower(), file

    own = str(font_manager.findfont("DejaVu Sans"))
    return [own, *sorted(font_manager.findSystemFonts(), key=oddness)]


@cache
def _characters(file: str) -> frozenset[int]:
    from matplotlib.ft2font import FT2Font

    try:
        font = FT2Font(file)
    except (OSError, RuntimeError):
        return frozenset()
    return frozenset(font.get_charmap() if font.scalable else ())
