"""The fonts of figures: a small copy of matplotlib's own, and others for what that one lacks."""

import atexit
import re
import shutil
from functools import cache
from pathlib import Path
from tempfile import mkdtemp
from typing import NamedTuple

# Latin, common Greek and Cyrillic, and mrflow's own signs need no look at any font.
_SURELY_DRAWN = re.compile(r"[\s!-~¡-ſΑ-Ρ΄Σ-ώЀ-џ–—‘’“”†…₀-₉⁰⁴-⁹⁻−≠≤≥]")
_SMALL_FAMILY = "DejaVu Sans Plain"
_FAMILY_NAME_IDS = (1, 16)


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


def is_plain(text: str) -> bool:
    """True if `small_family` can draw it."""
    return not _SURELY_DRAWN.sub("", text)


@cache
def small_family() -> str:
    """Register a copy of matplotlib's own font that has only the plain characters, and name it.

    Each PDF embeds its own subset of a font, and cutting one from the whole font takes as long as
    drawing the figure. The copy lacks the tables that scripts such as Arabic need.
    """
    from fontTools import subset
    from matplotlib import font_manager

    options = subset.Options(legacy_kern=True, glyph_names=True, name_IDs=["*"])
    options.drop_tables += ["GDEF", "GPOS", "GSUB", "MATH", "FFTM"]
    font = subset.load_font(str(font_manager.findfont("DejaVu Sans")), options)
    subsetter = subset.Subsetter(options)
    subsetter.populate(unicodes=[code for code in font.getBestCmap() if is_plain(chr(code))])
    subsetter.subset(font)
    for name in font["name"].names:
        if name.nameID in _FAMILY_NAME_IDS:
            name.string = _SMALL_FAMILY
    file = Path(mkdtemp(prefix="mrflow-")) / "font.ttf"
    atexit.register(shutil.rmtree, file.parent, ignore_errors=True)
    subset.save_font(font, file, options)
    font_manager.fontManager.addfont(file)
    return _SMALL_FAMILY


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
