"""The manual says what the code declares."""

import re

import pytest
from support import ROOT, jobs_run, run, tsv

from mrflow.paper.schemas import SCORECARD
from mrflow.project.schema import load_schema
from mrflow.report.checklist import CHECKLIST
from mrflow.results.findings.base import CHECKS
from mrflow.results.verdict import Limit, Standing
from mrflow.schemas import (
    COLOC,
    COLOC_VARIANTS,
    CORRECTED_INSTRUMENTS,
    ESTIMATES,
    INSTRUMENTS,
    LDSC,
    MEDIATION,
    MEMBERS,
    MULTIVARIABLE,
    POOLING,
    VERDICTS,
)
from mrflow.sumstats.layouts import layouts
from mrflow.sumstats.roles import COLUMN_ROLES

PAGES = [
    ROOT / "README.md",
    ROOT / "CONTRIBUTING.md",
    ROOT / "config/README.md",
    *sorted(ROOT.glob("docs/*.md")),
]


@pytest.mark.parametrize("schema", ["config", "dataset", "studies"])
def test_every_setting_is_described_as_in_its_schema(schema):
    page = (ROOT / "config/README.md").read_text()
    for name, spec in load_schema(schema)["properties"].items():
        group = {f"{name}.{key}": item for key, item in spec.get("properties", {}).items()}
        for key, item in (group if spec.get("default") == {} else {name: spec}).items():
            assert re.search(rf"`{re.escape(key)}` \|.*{re.escape(item['description'])}", page), key


def test_roles_layouts_and_result_columns_are_listed():
    assert list(load_schema("dataset")["properties"]["columns"]["properties"]) == list(COLUMN_ROLES)
    manual = "".join(page.read_text() for page in PAGES)
    expected = [f"`{name}` | {role.meaning}" for name, role in COLUMN_ROLES.items()] + [
        f"`{name}`" for name in layouts()
    ]
    expected += [
        " ".join(schema)
        for schema in (
            ESTIMATES,
            INSTRUMENTS,
            LDSC,
            SCORECARD,
            MEMBERS,
            MULTIVARIABLE,
            CHECKLIST,
            VERDICTS,
            CORRECTED_INSTRUMENTS,
            COLOC,
            POOLING,
            MEDIATION,
            COLOC_VARIANTS,
        )
    ]
    assert [text for text in expected if text not in manual] == []


def test_every_warning_and_reason_is_listed():
    warnings, verdicts = ((ROOT / f"docs/{it}.md").read_text() for it in ("warnings", "verdicts"))
    assert set(re.findall(r"(?m)^### `(.*)`", warnings)) == {*CHECKS, "font"}
    assert [code for code in (*Standing, *Limit) if f"| `{code}` |" not in verdicts] == []


def test_the_readme_gives_the_snapshots_score():
    verdicts = tsv(ROOT / "results/reference/scorecard.tsv")["verdict"]
    readme = " ".join((ROOT / "README.md").read_text().split())
    assert [
        count
        for count in (len(verdicts), *verdicts.value_counts()["count"])
        if f" {count:,} " not in readme
    ] == []


@pytest.mark.slow
def test_the_readmes_own_pair_is_planned(tmp_path):
    """It is not run, since that would download the panel."""
    for name in ("ldl.txt.gz", "cad.txt.gz"):
        (tmp_path / name).touch()
    commands = re.findall(r"```bash\n(.*?)```", (ROOT / "README.md").read_text(), re.DOTALL)[1]
    commands = commands.replace("snakemake ", "snakemake --dry-run ")
    jobs = jobs_run(run("bash", "-ec", commands, cwd=tmp_path, env={"HOME": str(tmp_path)}))
    assert (jobs["parse_gwas"], jobs["fetch"], jobs["select_instruments"]) == (2, 1, 1)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    text = page.read_text()
    for image in re.findall(r'<img src="([^"]*)"', text):
        assert (page.parent / image).is_file(), image
    for file, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", text):
        target = page.parent / file if file else page
        assert target.exists(), file
        if anchor:
            headings = re.findall(r"(?m)^#+ (.*)", target.read_text())
            assert anchor in [
                re.sub(r"[^\w -]", "", it.lower()).replace(" ", "-") for it in headings
            ]


def test_the_readme_leads_to_every_page():
    readme = (ROOT / "README.md").read_text()
    assert [page.name for page in PAGES[1:] if f"({page.relative_to(ROOT)})" not in readme] == []
