"""What a run says when some of its jobs have failed."""

from collections.abc import Collection, Mapping, Sequence
from textwrap import indent, shorten

from mrflow.errors import DownloadError
from mrflow.jobs.records import Record, failures_in


def problems_in(records: Collection[Record]) -> list[str]:
    """Return the jobs' failures, and a message for each file that has changed since it was read."""
    changed = (str(error) for record in records for error in record.changed_sources())
    return [*failures_in(records), *dict.fromkeys(changed)]


def failure_lines(failures: Sequence[str], studies: Mapping[str, str]) -> list[str]:
    """Return the closing words. `studies` has the failure of each study that was not run."""
    count = "1 problem" if len(failures) == 1 else f"{len(failures)} problems"
    lines = [f"mrflow: the run is incomplete, because of {count}."]
    for failure in failures:
        lines += ["", indent(failure.removesuffix(f"\n{DownloadError.REMEDY}"), "  ")]
        # The leading space keeps a message about x.tsv from matching one about max.tsv.
        squeezed = " " + " ".join(failure.split())
        if lost := [name for name, message in studies.items() if squeezed in f" {message}"]:
            lines.append(f"  Not run: {shorten(', '.join(lost), 300, placeholder=' ...')}")
    if any(failure.endswith(DownloadError.REMEDY) for failure in failures):
        lines += ["", DownloadError.REMEDY]
    return [
        *lines,
        "",
        "Once that is mended, run the same command again. Only what failed is repeated.",
    ]
