"""Setting aside the results that the design no longer makes. Nothing is ever deleted."""

from collections.abc import Collection, Iterable
from contextlib import suppress
from datetime import datetime
from pathlib import Path

SET_ASIDE = "set_aside"


def place_aside(file: Path, results: Path, occasion: str) -> Path:
    return results / SET_ASIDE / occasion / file.relative_to(results)


def set_leftovers_aside(route: Path, made: Iterable[str], wanted: Collection[Path]) -> list[str]:
    """Move the files that match a pattern of `made` and are not `wanted`. Return what to say."""
    kept = {file.resolve() for file in wanted}
    found = {file for pattern in made for file in route.glob(pattern)}
    leftovers = sorted(file for file in found if file.resolve() not in kept)
    occasion = datetime.now().strftime("%Y-%m-%d_%H.%M.%S")
    for file in leftovers:
        target = place_aside(file, route.parent, occasion)
        target.parent.mkdir(parents=True, exist_ok=True)
        file.replace(target)
        with suppress(OSError):  # A folder stays if it holds anything else.
            for folder in file.relative_to(route).parents[:-1]:
                (route / folder).rmdir()
    if not leftovers:
        return []
    places = dict.fromkeys(str(_place_of(file.relative_to(route), route)) for file in leftovers)
    named = ", ".join(list(places)[:6]) + (", ..." if len(places) > 6 else "")
    folder = place_aside(route, route.parent, occasion)
    return [f"No study of the design makes {named} any more. They were moved to {folder}."]


def _place_of(file: Path, route: Path) -> Path:
    """Name the folder in place of its files, if none of it is left."""
    return file if (route / file.parent).exists() else file.parent
