"""The subcommands. Each imports what it needs, so that the others start quickly."""

import argparse
import sys
from collections.abc import Sequence
from pathlib import Path
from tempfile import TemporaryDirectory

from mrflow.entries import Reading
from mrflow.errors import MrflowError
from mrflow.runtime import few_threads, say


def init(args: argparse.Namespace) -> None:
    """Write a project that uses the installed workflow."""
    from mrflow.project.shipped import init_project

    init_project(args.path, paper=args.paper)
    say(f"Wrote {args.path}. There, run `snakemake --cores 2 demo`, or read config/README.md.")


def check(args: argparse.Namespace) -> None:
    """List every problem of a project's configuration, local files and addresses."""
    from mrflow.check.project import check_project

    findings = check_project(args.path, offline=args.offline)
    print(findings.text(), flush=True)
    if findings.problem_count:
        raise MrflowError(findings.verdict())


def read(args: argparse.Namespace) -> None:
    """Print a GWAS file as mrflow understands it."""
    from mrflow.files.tsv import format_tsv
    from mrflow.sumstats.reader import GwasReader, readable_batches

    reader = GwasReader(args.path, _entry(args) | {"n": args.n}, threads=few_threads())
    for number, batch in enumerate(readable_batches(reader, say)):
        sys.stdout.write(format_tsv(batch, header=number == 0))


def clump(args: argparse.Namespace) -> None:
    """Print the lead variants of a GWAS, strongest first."""
    from mrflow.files.panel_paths import panel_files
    from mrflow.files.tsv import format_tsv
    from mrflow.instruments.attrition import funnel_lines
    from mrflow.instruments.leads import lead_variants, require_leads
    from mrflow.panel.parse import parse_panel
    from mrflow.panel.store import Panel
    from mrflow.sumstats.parse import parse_gwas
    from mrflow.sumstats.store import StoredGwas

    files = panel_files(args.panel)
    with TemporaryDirectory(prefix="mrflow-") as scratch:
        gwas, variants, genotypes = (
            Path(scratch, name) for name in ("gwas", "variants", "genotypes")
        )
        summary = parse_gwas(args.path, gwas, _entry(args), threads=few_threads(), p_only=True)
        say(*summary.detected(), *summary.counted())
        parse_panel(files, variants, genotypes, member=args.panel_member, sample_list=args.samples)
        leads, funnel = lead_variants(
            StoredGwas(gwas),
            Panel(variants, genotypes),
            r2=args.r2,
            kb=args.kb,
            threads=few_threads(),
        )
    say(*funnel_lines(funnel))
    require_leads(funnel, args.path, args.panel)
    sys.stdout.write(format_tsv(leads.select("snp", "chrom", "pos", "mlog10p")))


def estimate(args: argparse.Namespace) -> None:
    """Print every estimate for an instruments.tsv, or a table harmonised by TwoSampleMR."""
    from mrflow.analysis.correction import correct_ready
    from mrflow.analysis.correlation_checks import side_by_side
    from mrflow.analysis.estimates import estimate_study
    from mrflow.files.tsv import format_tsv
    from mrflow.instruments.attrition import funnel_lines, why_empty
    from mrflow.instruments.ready import read_ready
    from mrflow.multivariable.ready import chosen_exposures

    in_results = args.path.name == "instruments.tsv"
    name = args.study or (
        args.path.absolute().parent.name if in_results else args.path.name.split(".")[0]
    )
    if exposures := chosen_exposures(args.path, args.exposures):
        _estimate_jointly(args, name, exposures)
        return
    for number, (pair, selection) in enumerate(read_ready(args.path).items()):
        instruments, funnel = selection.instruments, selection.funnel
        say(*funnel_lines(funnel))
        for notice in side_by_side(instruments):
            say(notice)
        corrected = correct_ready(selection, args.correlation).estimate
        table, _ = estimate_study(
            pair or name,
            instruments,
            corrected=corrected,
            tukey=args.tukey,
            why_empty=why_empty(funnel),
        )
        sys.stdout.write(format_tsv(table, header=number == 0))


def _estimate_jointly(args: argparse.Namespace, name: str, exposures: Sequence[str]) -> None:
    from mrflow.files.tsv import format_tsv
    from mrflow.instruments.attrition import funnel_lines
    from mrflow.multivariable.ready import read_joint
    from mrflow.multivariable.study import analyse_lone

    tables = analyse_lone(name, read_joint(args.path, exposures), args.correlation)
    say(*funnel_lines(tables["funnel"]), *tables["warnings"]["message"])
    sys.stdout.write(format_tsv(tables["multivariable"]))


def _entry(args: argparse.Namespace) -> Reading:
    return {"columns": dict(args.column), "where": dict(args.where), "member": args.member}
