"""The task of each stage of the workflow. The paper and the demo have their own."""

from dataclasses import dataclass
from pathlib import Path

from mrflow.download.source import Source
from mrflow.entries import DatasetEntry, Description, Reading
from mrflow.jobs.job import Task
from mrflow.specification import DesignLayout, Presentation, RoutePresentation, Specification

# Downloading


@dataclass(frozen=True)
class CheckAddresses(Task):
    script = "check_addresses.py"
    record = "resources/records/{route}/check_addresses.json"
    sources: tuple[Source, ...]
    downloads: Path
    target: Path


@dataclass(frozen=True)
class Fetch(Task):
    script = "fetch.py"
    record = "resources/records/downloads/{key}.json"
    source: Source
    link: Path
    baseline: Path  # It was written as the run began.


@dataclass(frozen=True)
class CatalogChain(Task):
    script = "catalog_chain.py"
    record = "resources/records/{route}/catalog_chain/{dataset}/{build}.json"
    gwas: Path
    chains: dict[str, Path | Source]  # Each leads from the build that is its key to the panel's.
    downloads: Path
    target: Path


# Parsing


@dataclass(frozen=True)
class ParseRsids(Task):
    script = "parse_rsids.py"
    record = "resources/records/{route}/parse_rsids/{dataset}.json"
    files: tuple[Path, ...]
    target: Path


@dataclass(frozen=True)
class ParseGwas(Task):
    script = "parse_gwas.py"
    record = "resources/records/{route}/parse_gwas/{dataset}.json"
    files: tuple[Path, ...]
    reading: Reading
    rsids: Path | None
    target: Path


@dataclass(frozen=True)
class ParseFamily(ParseGwas):
    script = "parse_family.py"
    record = "resources/records/{route}/parse_family/{dataset}.json"


@dataclass(frozen=True)
class PanelFiles:
    variants: Path
    genotypes: Path


@dataclass(frozen=True)
class ParsePanel(Task):
    script = "parse_panel.py"
    record = "resources/records/{route}/parse_panel/{panel}.json"
    files: tuple[Path, ...]
    member: str | None
    samples: Path | None
    target: PanelFiles


@dataclass(frozen=True)
class SuppliedScores:
    file: Path
    build: str
    ancestry: str


@dataclass(frozen=True)
class ScorePanel(Task):
    script = "ld_scores.py"
    record = "resources/records/{route}/ld_scores/{panel}.json"
    panel: PanelFiles
    supplied: SuppliedScores | None
    target: Path


# Analysing


@dataclass(frozen=True)
class GwasFiles:
    """The parsed files that a study reads. `gwas` and `chains` are by dataset."""

    gwas: dict[str, Path]
    chains: dict[str, Path]
    panel: PanelFiles
    scores: Path | None


@dataclass(frozen=True)
class AnalyseStudy(Task):
    script = "analyse_study.py"
    record = "resources/records/{route}/study/{study}.json"
    name: str
    specification: Specification
    data: GwasFiles | Path  # A path is that of a ready table.
    folder: Path


@dataclass(frozen=True)
class FileForEach:
    """A family whose traits each have their own files, which the screen parses as it goes."""

    files: dict[str, tuple[Path, ...]]
    reading: Reading
    rsids: Path | None


@dataclass(frozen=True)
class ScreenBatch(Task):
    """Some of a screen's members: a `share` of one family's traits, with all of the other's."""

    script = "screen_batch.py"
    # It lies among the members' records, so that deleting those repeats the screen.
    record = "resources/{route}/screens/{study}/{batch}.json"
    name: str
    specification: Specification
    shared: GwasFiles
    families: dict[str, FileForEach | Path]  # They are by role. A path is that of a parsed family.
    regions: dict[str, Path]  # These are by role too.
    share: tuple[int, int]  # This is the start and the step of a slice.
    target: Path


@dataclass(frozen=True)
class GatherScreen(Task):
    script = "gather_screen.py"
    record = "resources/records/{route}/screen/{study}.json"
    name: str
    specification: Specification
    batches: tuple[Path, ...]
    scale: str | None
    similar_rows: tuple[str, ...]  # Other rows have these names, which a member could have too.
    folder: Path


# Summarising


@dataclass(frozen=True)
class StackTables(Task):
    script = "stack_tables.py"
    record = "resources/records/{route}/stack/{table}.json"
    table: str
    folders: tuple[Path, ...]
    target: Path


@dataclass(frozen=True)
class StudiedPairs:
    """The pairs of datasets that the studies in these folders have regressed already."""

    folders: tuple[Path, ...]
    datasets: tuple[str, ...]


@dataclass(frozen=True)
class EveryPair:
    gwas: dict[str, Path]
    ancestries: dict[str, str]
    scores: SuppliedScores


@dataclass(frozen=True)
class RegressPairs(Task):
    script = "ld_score_regression.py"
    record = "resources/records/{route}/ld_score_regression.json"
    pairs: StudiedPairs | EveryPair
    target: Path


@dataclass(frozen=True)
class DrawRow(Task):
    script = "draw_figures.py"
    record = "resources/records/{route}/figures/{study}.json"
    result: Path
    presentation: Presentation
    is_simulated: bool
    folder: Path


@dataclass(frozen=True)
class DrawScreen(DrawRow):
    record = "resources/records/{route}/screen_figures/{study}.json"


@dataclass(frozen=True)
class DrawLdScores(Task):
    script = "ld_score_figure.py"
    record = "resources/records/{route}/ld_score_figure.json"
    table: Path
    labels: dict[str, str]
    is_simulated: bool
    stem: Path


@dataclass(frozen=True)
class RouteTask(Task):
    """A summary of the results in a route's folder, which also gets its outputs."""

    route: RoutePresentation


@dataclass(frozen=True)
class GatherWarnings(RouteTask):
    script = "gather_warnings.py"
    record = "resources/records/{route}/warnings.json"


@dataclass(frozen=True)
class DrawOverview(RouteTask):
    script = "overview_figure.py"
    record = "resources/records/{route}/overview_figure.json"


@dataclass(frozen=True)
class WriteTables(RouteTask):
    script = "tables.py"
    record = "resources/records/{route}/tables.json"


@dataclass(frozen=True)
class WriteProvenance(RouteTask):
    script = "provenance.py"
    record = "resources/records/{route}/provenance.json"
    settings: dict[str, object]
    cells: dict[str, dict[str, str]]  # These are the filled cells of each row of the design.
    descriptions: dict[str, Description]
    checksums: Path
    unread: dict[str, DatasetEntry]  # The design names these datasets, but no job reads them.


@dataclass(frozen=True)
class WriteSupplement(RouteTask):
    script = "supplement.py"
    record = "resources/records/{route}/supplement.json"


@dataclass(frozen=True)
class WriteReport(RouteTask):
    script = "report_page.py"
    record = "resources/records/{route}/report_page.json"
    layout: DesignLayout
    has_ld_score_figure: bool
    additions: Path | None  # Another job has written what the page is to add.
    truth: Path | None


@dataclass(frozen=True)
class Finish(Task):
    script = "finish.py"
    record = "resources/records/finish/{target}.json"
    routes: tuple[RoutePresentation, ...]
    made: tuple[str, ...]  # Any file of these patterns in a route's folder is one of mrflow's.
    wanted: tuple[Path, ...]  # The plan still makes or reads these files of those folders.
    baseline: Path
    target: Path
