"""What further small studies cost, beside their cost with an earlier release.

git clone . RELEASE && git -C RELEASE checkout 825ad38    # Release 1.1
python benchmarks/against_release.py DIR RELEASE [study] [row] [--repeats 3]
"""

import argparse
import compileall
import statistics
import sys
from pathlib import Path

from many_studies import prepare
from measure import Cost, measure, median_and_range

FURTHER, LARGE_DESIGN = 10, 100


class Side:
    """A project, and the source of the mrflow that runs it."""

    def __init__(self, project: Path, source: Path, studies: int) -> None:
        self.project, self.source, self.added = project, source, 0
        compileall.compile_dir(source, quiet=1)
        prepare(project, studies)
        self.add(1)  # This parses the files and compiles the kernels.

    def add(self, count: int) -> Cost:
        with (self.project / "config/studies.tsv").open("a") as design:
            design.writelines(f"study{self.added + at}\ts0\tx0\ty20\n" for at in range(count))
        self.added += count
        command = (sys.executable, "-m", "snakemake", "--cores", 2)
        return measure(*command, cwd=self.project, env={"PYTHONPATH": str(self.source)})

    def further_study(self) -> float:
        """Both runs plan and remake the summaries, so they differ by the further studies."""
        one, many = self.add(1), self.add(1 + FURTHER)
        return (many.processor_seconds - one.processor_seconds) / FURTHER

    def further_row(self) -> float:
        return self.add(1).seconds


# Each part has the studies that it starts with, what it times, and what that figure means.
PARTS = {
    "study": (0, Side.further_study, "processor seconds for each further study"),
    "row": (LARGE_DESIGN - 1, Side.further_row, f"seconds to add a row to {LARGE_DESIGN}"),
}


def compare(part: str, folder: Path, release: Path, repeats: int) -> None:
    studies, timed, meaning = PARTS[part]
    then = Side(folder / part / "release", release.absolute() / "src", studies)
    now = Side(folder / part / "now", Path(__file__).absolute().parents[1] / "src", studies)
    pairs = [(timed(then), timed(now)) for _ in range(repeats)]
    for name, seconds in zip(("release", "now"), zip(*pairs, strict=True), strict=True):
        print(f"{name}: {statistics.median(seconds):.2f} {meaning}")
    print(f"ratio: {median_and_range(ours / theirs for theirs, ours in pairs)}", flush=True)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("release", type=Path)
    parser.add_argument("parts", nargs="*", default=list(PARTS))
    parser.add_argument("--repeats", type=int, default=3)
    args = parser.parse_args()
    for name in args.parts:
        compare(name, args.folder, args.release, args.repeats)
