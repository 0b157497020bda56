"""Faults that a user can mend. They are shown as a message, never as a traceback."""

import os
from collections.abc import Iterable, Sequence
from difflib import get_close_matches
from pathlib import Path


class MrflowError(Exception):
    """Every error that mrflow raises on purpose is one of these."""

    def __reduce__(self) -> tuple[object, ...]:
        # Pickle would call the class with the finished message, which subclasses do not take.
        return _restore, (type(self), self.args), vars(self)


def _restore(kind: type[MrflowError], arguments: tuple[object, ...]) -> MrflowError:
    return kind.__new__(kind, *arguments)


class MrflowWarning(UserWarning):
    """The pandas functions raise this where the workflow writes a row of warnings.tsv."""


class InputError(MrflowError):
    """A file cannot be used. The message names the file, the cause and the remedy."""

    def __init__(self, file: Path | str, cause: str, remedy: str) -> None:
        self.file = file
        if isinstance(file, Path) and os.path.islink(file):  # noqa: PTH114  Path would raise.
            file = file.parent / file.readlink()  # A download is read through a link.
        super().__init__(f"{file}: {cause}. {remedy}")


class SettingsNeeded(InputError):
    """The file is sound, and the message ends with the settings that would read it."""


class ConfigurationError(InputError):
    """The message lists every problem of the settings, the datasets and the design table."""

    def __init__(self, problems: Sequence[InputError]) -> None:
        lines = [str(problem) for problem in problems]
        if len(lines) > 1:
            lines.insert(0, f"the configuration has {len(lines)} problems.")
        MrflowError.__init__(self, "\n- ".join(lines))


class ArgumentError(MrflowError, ValueError):
    """A Python caller passed arrays or options that make no sense."""


class DownloadError(MrflowError):
    """A file is in no mirror and at none of its addresses."""

    REMEDY = (
        "Try again later, or get the file another way, put it in a folder DIR and add "
        "`--config mirror=DIR`. The target `demo` needs no download: snakemake --cores 2 demo"
    )

    def __init__(self, account: str, *, busy: bool = False) -> None:
        super().__init__(f"{account}\n{self.REMEDY}")
        self.account = account
        self.busy = busy  # It is true if a server said to come back later.


def closest(word: str, choices: Iterable[str]) -> str | None:
    """Return the choice that a misspelt word was probably meant to be."""
    return next(iter(get_close_matches(word, sorted(choices), n=1)), None)


def suggest(word: str, choices: Iterable[str]) -> str:
    """Return the remedy for a misspelt word."""
    known = sorted(choices)
    if meant := closest(word, known):
        return f"Did you mean '{meant}'?"
    return (
        f"Use one of: {', '.join(known)}."
        if known
        else "None is defined yet, so add this one first."
    )
