"""The processor time of a further small study with its figures, beside an earlier release's.

git clone . RELEASE && git -C RELEASE checkout 825ad38    # Release 1.1, or 339941d for 1.0
python benchmarks/against_release.py DIR RELEASE [--repeats 2]
"""

import argparse
import compileall
import statistics
import sys
from pathlib import Path

from many_studies import prepare
from measure import measure

FURTHER = 10


class Side:
    """A project, and the source of the mrflow that runs it."""

    def __init__(self, project: Path, source: Path) -> None:
        self.project, self.source, self.studies = project, source, 0
        compileall.compile_dir(source, quiet=1)
        prepare(project, 0)
        self.add(1)  # This parses the files and compiles the kernels.

    def add(self, count: int) -> float:
        with (self.project / "config/studies.tsv").open("a") as design:
            design.writelines(f"study{self.studies + at}\ts0\tx0\ty20\n" for at in range(count))
        self.studies += count
        command = (sys.executable, "-m", "snakemake", "--cores", 2)
        cost = measure(*command, cwd=self.project, env={"PYTHONPATH": str(self.source)})
        return cost.processor_seconds

    def further_study(self) -> float:
        """Both runs plan and remake the summaries, so they differ by the further studies."""
        one = self.add(1)
        return (self.add(1 + FURTHER) - one) / FURTHER


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("release", type=Path)
    parser.add_argument("--repeats", type=int, default=2)
    args = parser.parse_args()
    then = Side(args.folder / "release", args.release.absolute() / "src")
    now = Side(args.folder / "now", Path(__file__).absolute().parents[1] / "src")
    pairs = [(then.further_study(), now.further_study()) for _ in range(args.repeats)]
    ratios = sorted(ours / theirs for theirs, ours in pairs)
    for name, seconds in zip(("release", "now"), zip(*pairs, strict=True), strict=True):
        print(f"{name}: {statistics.median(seconds):.2f} processor seconds for each further study")
    print(f"ratio: {statistics.median(ratios):.2f} ({ratios[0]:.2f}-{ratios[-1]:.2f})")
