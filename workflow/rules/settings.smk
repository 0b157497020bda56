import sys
from pathlib import Path

try:
    from mrflow.errors import MrflowError
except ModuleNotFoundError as error:
    sys.exit(f"{error}. Install mrflow beside Snakemake: pip install PATH_TO_MRFLOW")

from mrflow.project.yaml_files import require_sound_settings
from mrflow.runtime import collect_garbage_seldom

collect_garbage_seldom()


def exit_on_mistake(function, *arguments):
    """End the run with a user's mistake as a message, to which Snakemake would add a traceback."""
    try:
        return function(*arguments)
    except MrflowError as error:
        sys.exit(f"mrflow: {error}")
    except PermissionError as error:
        sys.exit(f"mrflow: {error.filename}: {error.strerror}. Check its permissions.")


if Path("config/config.yaml").exists():
    exit_on_mistake(require_sound_settings, Path("config/config.yaml"))

    configfile: "config/config.yaml"
