"""The `mrflow` command and its flags."""

import argparse
import io
import os
import sys
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from mrflow import __version__
from mrflow.cli import commands
from mrflow.errors import MrflowError
from mrflow.files.counts import without_thousands
from mrflow.runtime import tune_memory


def main(argv: Sequence[str] | None = None) -> int:
    args = _parser().parse_args(argv)
    tune_memory()
    if isinstance(sys.stdout, io.TextIOWrapper):  # Tables are UTF-8, whatever the locale.
        sys.stdout.reconfigure(encoding="utf-8")
    try:
        args.run(args)
        sys.stdout.flush()
    except MrflowError as error:
        print(f"mrflow: {error}", file=sys.stderr)
        return 1
    except BrokenPipeError:  # As in `mrflow read FILE | head`.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except KeyboardInterrupt:
        return 130
    return 0


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="mrflow",
        description="Genome-wide two-sample Mendelian randomization (MR).",
        epilog="To run a project's studies, go to its folder and type `snakemake --cores 2`.",
    )
    parser.add_argument("--version", action="version", version=f"mrflow {__version__}")
    subparsers = parser.add_subparsers(required=True, metavar="COMMAND")

    def command(
        run: Callable[[argparse.Namespace], None], operand: str, about: str, **options: Any
    ) -> argparse.ArgumentParser:
        sub = subparsers.add_parser(run.__name__, help=run.__doc__, description=run.__doc__)
        sub.add_argument(
            "path",
            metavar=operand,
            help=about,
            type=lambda text: Path(text).expanduser(),
            **options,
        )
        sub.set_defaults(run=run)
        return sub

    command(commands.init, "DIR", "the folder of the new project").add_argument(
        "--paper", action="store_true", help="fill it with the 15 studies of Zhao et al. (2019)"
    )
    command(
        commands.check, "DIR", "the project (default: this folder)", nargs="?", default="."
    ).add_argument(
        "--offline", action="store_true", help="do not check that the download addresses answer"
    )
    read = command(commands.read, "FILE", "GWAS summary statistics")
    clump = command(commands.clump, "FILE", "a GWAS, which needs only variant IDs and p-values")
    estimate = command(commands.estimate, "FILE", "a table of harmonised, clumped instruments")
    for sub in (read, clump):
        sub.add_argument(
            "--column",
            metavar="ROLE=NAME",
            action="append",
            default=[],
            type=_pair("ROLE=NAME, such as effect_allele=A1"),
            help="say what a column holds, such as effect_allele=A1; may be repeated",
        )
    for sub in (read, clump, estimate):
        sub.add_argument(
            "--where",
            metavar="COLUMN=VALUE",
            action="append",
            default=[],
            type=_pair("COLUMN=VALUE, such as trait=LDL"),
            help="use only the rows with this value, such as protein=IL6R; 'COLUMN=*' uses all",
        )
        sub.add_argument(
            "--member",
            metavar="NAME",
            help="the file to read in a zip or tar archive, or the sheet of a workbook",
        )
    read.add_argument(
        "--n", type=_count_below(1e10), help="the sample size, if the file has no column of it"
    )
    clump.add_argument(
        "--panel",
        metavar="PREFIX",
        required=True,
        help="the LD panel: PLINK files, a VCF or a BCF; {chrom} stands for each chromosome",
    )
    clump.add_argument(
        "--samples",
        metavar="FILE",
        type=Path,
        help="a list of the panel's people to use, one ID a line",
    )
    clump.add_argument(
        "--panel-member",
        metavar="NAME",
        help="the prefix of the PLINK files, if the panel is an archive",
    )
    clump.add_argument(
        "--r2",
        metavar="R",
        type=_between(0, 1),
        default=0.001,
        help="the r2 above which variants are clumped (default: 0.001)",
    )
    clump.add_argument(
        "--kb",
        metavar="K",
        type=_count_below(1e7),
        default=10_000,
        help="the clumping window in kilobases (default: 10000)",
    )
    estimate.add_argument(
        "--tukey",
        action="store_true",
        help="also fit RAPS (the robust adjusted profile score) with Tukey's biweight loss",
    )
    estimate.add_argument(
        "--extra-methods",
        metavar="A,B",
        help="also fit these methods: cml, contamination_mixture, or both",
    )
    estimate.add_argument(
        "--correlation",
        metavar="R|FILE",
        type=_number_or_file,
        help="if the samples overlap, the correlation of the exposure's and outcome's errors; "
        "with several exposures, a file of such correlations",
    )
    estimate.add_argument(
        "--exposures",
        metavar="A,B",
        type=lambda text: [name.strip() for name in text.split(",")],
        help="for multivariable MR, the NAMEs of the columns beta_NAME to use (default: all)",
    )
    estimate.add_argument(
        "--study",
        metavar="NAME",
        help="the name for the column `study` (default: from the file's name)",
    )
    return parser


def _pair(form: str) -> Callable[[str], tuple[str, str]]:
    def split(text: str) -> tuple[str, str]:
        key, _, value = text.partition("=")
        if not value:
            raise argparse.ArgumentTypeError(f"'{text}' is not {form}")
        return key, value

    return split


def _between(low: float, high: float) -> Callable[[str], float]:
    def number(text: str) -> float:
        if not low < float(text) < high:
            raise argparse.ArgumentTypeError(f"{text} is not between {low:g} and {high:g}")
        return float(text)

    return number


def _count_below(high: float) -> Callable[[str], float]:
    def number(text: str) -> float:
        return _between(0, high)(without_thousands(text))

    return number


def _number_or_file(text: str) -> float | Path:
    try:
        return _between(-1, 1)(text.replace(",", "."))
    except ValueError:
        return Path(text).expanduser()
