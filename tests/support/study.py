"""One small simulated study, run through the package with no Snakemake."""

from functools import cache
from pathlib import Path
from tempfile import mkdtemp

import polars as pl
from mrflow.analysis.route_results import RouteResults
from mrflow.analysis.study import analyse, write_study
from mrflow.analysis.warnings import find_warnings
from mrflow.instruments.recipe import Recipe

from mrflow.analysis.correction import correct_ready
from mrflow.demo.genome import Genome
from mrflow.demo.gwas import simulate_gwas
from mrflow.demo.plan import SimulatedGwas
from mrflow.demo.reference import write_plink
from mrflow.files.stored import writing_stored
from mrflow.instruments.select import select_instruments
from mrflow.instruments.sources import Sources
from mrflow.panel.parse import parse_panel
from mrflow.panel.store import Panel
from mrflow.sumstats.parse import parse_gwas
from mrflow.sumstats.store import StoredGwas
from mrflow.terms import ROLES

GENOME = Genome(8000, seed=1)
EFFECT = 0.4
CASES = Path(__file__).parents[1] / "cases/projects"


@cache
def gwas(role):
    """Columns `chrom pos snp effect other eaf beta se n z p`, of variants that have rsIDs."""
    size = EFFECT if role == "outcome" else 1
    plan = SimulatedGwas(role, "plain", "", (size, 0, 0, 0, 0), 1, {"n": 60_000}, False)
    rows = pl.concat(simulate_gwas(GENOME, plan))
    return rows.filter(pl.col("snp").str.starts_with("rs")).with_columns(
        pl.col("p").cast(pl.Float64)
    )


def plain(rows):
    return rows.drop("z").rename({"effect": "effect_allele", "other": "other_allele"})


def make_panel(folder, edit_bim=lambda text: text):
    write_plink(GENOME, folder / "panel")
    (folder / "panel.bim").write_text(edit_bim((folder / "panel.bim").read_text()))
    parse_panel([folder / "panel.bed"], folder / "variants", folder / "genotypes")
    return Panel(folder / "variants", folder / "genotypes")


def select(folder, panel, **options):
    return select_instruments(*sources_of(folder, panel, **options))


def sources_of(folder, panel, *, entries=None, chains=None, recipe=None, **given):
    """Each role is a file, a stored GWAS, a table in `gwas`'s columns, or else the clean GWAS."""
    folder, stored = Path(mkdtemp(dir=folder)), {}
    for name, source in (dict.fromkeys(ROLES) | given).items():
        if isinstance(source, StoredGwas):
            stored[name] = source
            continue
        if not isinstance(source, Path):
            plain(gwas(name) if source is None else source).write_csv(
                source := folder / f"{name}.tsv", separator="\t"
            )
        parse_gwas(source, folder / name, (entries or {}).get(name, {}))
        stored[name] = StoredGwas(folder / name)
    recipe = Recipe(**dict(zip(ROLES, ROLES, strict=True)) | (recipe or {}))
    return recipe, Sources(stored, panel, build=recipe.panel_build, chains=chains)


def restored(folder, role, edit, **facts):
    """A role's clean GWAS, with its stored rows edited and its summary's facts replaced."""
    folder = Path(mkdtemp(dir=folder))
    plain(gwas(role)).write_csv(folder / "gwas.tsv", separator="\t")
    summary = parse_gwas(folder / "gwas.tsv", folder / "clean", {})
    clean = StoredGwas(folder / "clean")
    rows = edit(clean.read(*clean.names))
    with writing_stored(folder / "edited") as writer:
        writer.write(rows)
        writer.facts = vars(summary) | {"tally": {"rows": rows.height}} | facts
    return StoredGwas(folder / "edited")


def select_case(folder, case, *, panel="panel.vcf", x=None, y=None, **recipe):
    """A conventional study of a case's x.tsv and y.tsv, or of other files, and its results."""
    folder = Path(mkdtemp(dir=folder))
    parse_panel([CASES / case / panel], folder / "variants", folder / "genotypes")
    exposure, recipe = x or CASES / case / "x.tsv", recipe | {"selection": None}
    selection = select(
        folder,
        Panel(folder / "variants", folder / "genotypes"),
        recipe=recipe,
        selection=exposure,
        exposure=exposure,
        outcome=y or CASES / case / "y.tsv",
    )
    return selection, results_of(folder, selection, **recipe)


def results_of(folder, found, correction=None, /, **about):
    """The results of a route with this one study, `s`."""
    route = Path(mkdtemp(dir=folder)) / "gwas"
    write_results(route / "studies/s", found, correction)
    about = vars(Recipe(*ROLES)) | {"ready": False, "leads_with_corrected": True} | about
    about |= {
        "label": "s",
        "labels": {role: about[role] for role in ROLES if about[role]},
        "exclude_labels": list(about["exclude"]),
        "conventional": about["selection"] is None and not about["ready"],
        "scale": about.get("scale"),
        "exposures": {},
        "units": about.get("units", {}),
        "panel": "the panel",
    }
    return RouteResults(route, {"s": about})


def warned(results):
    """The messages of each check, joined."""
    found = find_warnings(results).group_by("check").agg(pl.col("message").str.join(" "))
    return dict(found.rows())


def write_results(folder, selection, correction=None):
    """The files of `results/<route>/studies/<study>`."""
    correction = correction or correct_ready(selection, None)
    write_study(folder, analyse(folder.name, selection, correction, {"resamples": 20, "seed": 1}))


def removed(selection, words):
    return selection.funnel.filter(pl.col("reason").str.contains(words, literal=True))[
        "removed"
    ].sum()
