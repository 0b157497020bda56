"""This module explains why a user's path cannot be read.

It uses `os.path`, because the methods of `Path` raise for a folder that may not be entered.
"""

import errno
import os
import stat
from pathlib import Path

from mrflow.errors import InputError

_ABSENT = (errno.ENOENT, errno.ENOTDIR, errno.ENAMETOOLONG)


def unreadable(path: Path, error: OSError) -> InputError:
    """Return the InputError for a failure to open or read `path`."""
    # Given a Path, InputError looks it up, and names a link's target in place of the link.
    if error.errno in _ABSENT and os.path.islink(path):  # noqa: PTH114
        cause = f"is a link whose target, {os.path.realpath(path)}, does not exist"
        return InputError(str(path), cause, "Restore the target, or mend the link.")
    cause = f"cannot be read ({error.strerror or error})"
    return InputError(path, cause, "Check the path and the file.")


def is_file_or_raise(path: Path) -> bool:
    """Return whether `path` is a file. Raise if it is a dangling link, or is out of reach.

    `Path.is_file` takes a dangling link for no file, so that an optional file, or one chromosome
    of many, would be left out in silence.
    """
    try:
        return stat.S_ISREG(path.stat().st_mode)
    except OSError as error:
        if error.errno in _ABSENT and not os.path.islink(path):  # noqa: PTH114
            return False
        raise unreadable(path, error) from None


def is_folder_or_raise(path: Path) -> bool:
    """Return whether `path` is a folder. Raise if it is out of reach, or cannot be entered."""
    try:
        os.stat(f"{path}{os.sep}.")  # noqa: PTH116  Path would drop the dot, which is inside it.
    except OSError as error:
        if error.errno in _ABSENT:
            return False
        raise unreadable(path, error) from None
    return True
