"""The subcommands. Each imports what it needs, so that the others start quickly."""

import argparse
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from mrflow.entries import Reading
from mrflow.errors import MrflowError
from mrflow.runtime import few_threads, say


def init(args: argparse.Namespace) -> None:
    """Make a new project: a folder with a Snakefile and the configuration to fill in."""
    from mrflow.project.shipped import init_project

    init_project(args.path, paper=args.paper)
    say(f"Made the project {args.path}. Its config/README.md says how to add a study.")


def check(args: argparse.Namespace) -> None:
    """List the problems in a project's configuration, files and download addresses."""
    from mrflow.check.project import check_project

    findings = check_project(args.path, offline=args.offline)
    print(findings.text(), flush=True)
    if findings.problem_count:
        raise MrflowError(findings.total_line())


def read(args: argparse.Namespace) -> None:
    """Print a GWAS file in standard columns, and say how each column was read."""
    from mrflow.files.tsv import format_tsv
    from mrflow.sumstats.reader import GwasReader, readable_batches

    reader = GwasReader(args.path, _reading(args), threads=few_threads())
    for number, batch in enumerate(readable_batches(reader, say)):
        sys.stdout.write(format_tsv(batch, header=number == 0))


def clump(args: argparse.Namespace) -> None:
    """Clump a GWAS by LD, and print its lead variants, strongest first."""
    from mrflow.files.panel_paths import panel_files
    from mrflow.files.tsv import format_tsv
    from mrflow.instruments.attrition import attrition_lines
    from mrflow.instruments.leads import lead_variants, require_leads
    from mrflow.panel.parse import parse_panel
    from mrflow.panel.store import Panel
    from mrflow.results.findings.of_data import PeopleNotFound
    from mrflow.sumstats.parse import parse_gwas
    from mrflow.sumstats.store import StoredGwas

    files = panel_files(args.panel)
    with TemporaryDirectory(prefix="mrflow-") as scratch:
        gwas, variants, genotypes = (
            Path(scratch, name) for name in ("gwas", "variants", "genotypes")
        )
        summary = parse_gwas(args.path, gwas, _reading(args), threads=few_threads(), p_only=True)
        say(*summary.detected(), *summary.counted())
        counts = parse_panel(
            files, variants, genotypes, member=args.panel_member, sample_list=args.samples
        )
        if counts["not_found"]:
            say(f"warning: {PeopleNotFound(counts['not_found'], counts['people']).line()}")
        leads, funnel = lead_variants(
            StoredGwas(gwas),
            Panel(variants, genotypes),
            r2=args.r2,
            kb=args.kb,
            threads=few_threads(),
        )
    say(*attrition_lines(funnel))
    require_leads(funnel, args.path, args.panel)
    sys.stdout.write(format_tsv(leads.select("snp", "chrom", "pos", "mlog10p")))


def estimate(args: argparse.Namespace) -> None:
    """Run every MR method on a table of harmonised instruments, such as TwoSampleMR's."""
    from mrflow.analysis.pipeline import analyse_table
    from mrflow.files.text import part_blocks
    from mrflow.files.tsv import format_tsv
    from mrflow.instruments.ready import open_ready
    from mrflow.specification import Specification, listed_methods

    in_results = args.path.name == "instruments.tsv"
    name = args.study or (
        args.path.absolute().parent.name if in_results else args.path.name.split(".")[0]
    )
    results = analyse_table(
        open_ready(args.path, part_blocks(args.path, args.member) if args.member else None),
        name,
        Specification(tukey=args.tukey, extra_methods=listed_methods(args.extra_methods)),
        exposures=args.exposures,
        correlation=args.correlation,
        where=dict(args.where),
    )
    for number, result in enumerate(results):
        pair = "" if result.name == name else result.name
        say(*(f"warning: {finding.line(pair)}" for finding in result.facts.findings))
        for exposure, verdict in result.facts.verdicts.items():
            of_several = exposure if len(result.facts.verdicts) > 1 else ""
            say(f"verdict: {verdict.line(' '.join(filter(None, (pair, of_several))))}")
        sys.stdout.write(format_tsv(result.estimates(), header=number == 0))


def _reading(args: argparse.Namespace) -> Reading:
    reading: Reading = {"columns": dict(args.column), "where": dict(args.where)}
    if args.member:
        reading["member"] = args.member
    if getattr(args, "n", None):
        reading["n"] = args.n
    return reading
