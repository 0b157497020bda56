import functools
import sys
from pathlib import Path

try:
    from mrflow.demo.plan import plan_datasets, true_effects
except ModuleNotFoundError as error:
    sys.exit(f"{error}. Install mrflow beside Snakemake: pip install PATH_TO_MRFLOW")

from mrflow.download.source import Source
from mrflow.errors import InputError, MrflowError
from mrflow.files.panel_paths import panel_files
from mrflow.project.project import Project
from mrflow.project.shipped import code_fingerprint

ENVIRONMENT = "../../envs/mrflow.yaml"
LARGE_BYTES = 30_000_000


wildcard_constraints:
    route="gwas|published|demo",
    study=r"[^/]+",
    dataset=r"[^/]+",
    panel=r"[^/]+",
    key=r"[^/]+",


def explained(function):
    """End the run with a user's mistake as a message. Snakemake would add a traceback."""

    @functools.wraps(function)
    def call(*args):
        try:
            return function(*args)
        except MrflowError as error:
            sys.exit(f"mrflow: {error}")

    return call


PROJECT = explained(Project.load)(config)
SETTINGS = PROJECT.settings
ROUTES = {route: PROJECT.for_route(route) for route in ("gwas", "published", "demo")}
DEMO_PLANS = plan_datasets(ROUTES["demo"])
DEMO_GENOME = {"size": SETTINGS["demo"]["variants"], "seed": SETTINGS["seed"]}


def growing(first):
    """A resource that grows with each attempt."""
    return lambda wildcards, attempt: first * attempt


def threads_for(route, datasets):
    """A second thread pays only on large files. One still to be downloaded counts as large."""
    if route == "demo":
        return 1
    paths = [PROJECT.datasets[name].get("path") for name in datasets]
    files = [Path(path).expanduser() for path in paths if path]
    size = sum(file.stat().st_size for file in files if file.exists())
    return 2 if None in paths or size > LARGE_BYTES else 1


def parse_threads(wildcards):
    return threads_for(wildcards.route, [wildcards.dataset])


def selection_threads(wildcards):
    return threads_for(wildcards.route, study_datasets(wildcards))


def any_of(names):
    return "|".join(name.replace(".", r"\.") for name in names) or "(?!)"


# Where files come from


def existing(path, user):
    path = Path(path).expanduser()
    if not path.exists():
        remedy = "Give its path from the project's folder."
        raise InputError(path, f"does not exist, and {user} needs it", remedy)
    return str(path)


def file_of(entry, user):
    if "path" in entry:
        return existing(entry["path"], user)
    return rules.fetch.output.link.format(key=Source.of(user, entry).key)


def checksums(wildcards):
    return [address[1:] for address in PROJECT.sources[wildcards.key].addresses]


@explained
def downloads(wildcards):
    entries = [PROJECT.datasets[name] for name in PROJECT.used_datasets]
    entries += [entry.get("rsids") for entry in entries]
    for name, study in PROJECT.studies.items():
        entries.append(PROJECT.deposits.get(study.published))
        if study.datasets:
            entries += [PROJECT.panels[PROJECT.panel_name(name)], SETTINGS["ld_scores"]]
            entries += PROJECT.chains(name).values()
    return sorted({file_of(entry, "") for entry in entries if entry and "path" not in entry})


@explained
def require_downloads_reachable():
    wanted = [
        (PROJECT.sources[job.wildcards.key], Path(job.output.link).parent)
        for job in workflow.dag.needrun_jobs()
        if job.rule is rules.fetch.rule
    ]
    if wanted:
        from mrflow.download.fetch import Downloader
        from mrflow.download.preflight import require_reachable

        require_reachable(Downloader(SETTINGS), wanted)


# Inputs and parameters of the stages


def rsids_name(dataset):
    """Datasets that share a variant file share its parse, under the first one's name."""
    wanted = PROJECT.datasets[dataset]["rsids"]
    return next(name for name, entry in PROJECT.datasets.items() if entry.get("rsids") == wanted)


@explained
def gwas_inputs(wildcards):
    route, name = wildcards.route, wildcards.dataset
    if route == "demo":
        plan = DEMO_PLANS[name]
        source = rules.simulate_gwas.output.gwas.format(dataset=name, file=plan["file"])
        rsids = "simulated" if plan["needs_rsids"] else None
    else:
        source = file_of(PROJECT.datasets[name], f"dataset '{name}'")
        rsids = rsids_name(name) if "rsids" in PROJECT.datasets[name] else None
    parsed = [rules.parse_rsids.output.table.format(route=route, dataset=rsids)] if rsids else []
    return {"source": source, "rsids": parsed}


def gwas_reading(wildcards):
    if wildcards.route == "demo":
        return DEMO_PLANS[wildcards.dataset]["reading"]
    return PROJECT.reading(wildcards.dataset)


@explained
def rsids_source(wildcards):
    if wildcards.route == "demo":
        return rules.simulate_reference.output.variants
    return file_of(PROJECT.datasets[wildcards.dataset]["rsids"], f"dataset '{wildcards.dataset}'")


@explained
def panel_inputs(wildcards):
    if wildcards.route == "demo":
        return {"files": [rules.simulate_reference.output.panel], "samples": []}
    entry, user = PROJECT.panels[wildcards.panel], f"the panel '{wildcards.panel}'"
    return {
        "files": (
            list(map(str, panel_files(entry["path"])))
            if "path" in entry
            else [file_of(entry, user)]
        ),
        "samples": [existing(entry["samples"], user)] if "samples" in entry else [],
    }


def panel_member(wildcards):
    return "EUR" if wildcards.route == "demo" else PROJECT.panels[wildcards.panel].get("member")


def study_chains(wildcards):
    return {} if wildcards.route == "demo" else PROJECT.chains(wildcards.study)


def study_datasets(wildcards):
    return ROUTES[wildcards.route].studies[wildcards.study].datasets


@explained
def selection_inputs(wildcards):
    route = wildcards.route
    panel = "simulated" if route == "demo" else PROJECT.panel_name(wildcards.study)
    return {
        "gwas": [
            rules.parse_gwas.output.table.format(route=route, dataset=name)
            for name in study_datasets(wildcards)
        ],
        "variants": rules.parse_panel.output.variants.format(route=route, panel=panel),
        "genotypes": rules.parse_panel.output.genotypes.format(route=route, panel=panel),
        "chains": [file_of(chain, "liftover") for chain in study_chains(wildcards).values()],
    }


@explained
def ready_table(wildcards):
    return existing(PROJECT.studies[wildcards.study].instruments, f"study '{wildcards.study}'")


def deposit(wildcards):
    return PROJECT.deposits[PROJECT.studies[wildcards.study].published]


def each_study(*files):
    """An input function for these files of every study on a route."""
    return lambda wildcards: [
        f"results/{wildcards.route}/studies/{study}/{file}"
        for study in ROUTES[wildcards.route].studies
        for file in files
    ]


# Targets


def route_outputs(route):
    @explained
    def outputs(wildcards):
        if not ROUTES[route].studies:
            lack = "no study has a `published` entry" if PROJECT.studies else "has no studies"
            remedy = "Add a row as config/README.md shows, or run the target `demo`."
            raise InputError(SETTINGS["studies"], lack, remedy)
        names = ["estimates.tsv"] + ["truth.tsv"] * (route == "demo")
        return [f"results/{route}/{name}" for name in names]

    return outputs


def default_outputs(wildcards):
    routes = ["gwas", "published"] if ROUTES["published"].studies else ["gwas"]
    return [file for route in routes for file in route_outputs(route)(wildcards)]
