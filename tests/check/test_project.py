import gzip
import shutil
import tarfile
from pathlib import Path

import polars as pl
import pysam.bcftools
import pytest
import yaml
from support import bound_by_permissions, run, snakemake, study
from support.server import serving

from mrflow.check import files
from mrflow.demo.reference import write_plink
from mrflow.project.shipped import init_project

HEADER = "study\tselection\texposure\toutcome\texclude\tinstruments\tpanel\n"
ONE_STUDY = "s\t\tgood\tx\n"
VCF_HEADER = (
    "##fileformat=VCFv4.2\n##contig=<ID=1>\n"
    + "".join(
        f'##FORMAT=<ID={name},Number=A,Type=Float,Description="">\n' for name in ("ES", "SE", "LP")
    )
    + "#CHROM\tPOS\tID\tREF\tALT\tQUAL\tFILTER\tINFO\tFORMAT\tldl\n"
)


def rows():
    return study.plain(study.gwas("exposure"))


def text(table):
    return table.write_csv(separator="\t")


def state_of(folder):
    """Return the time of each file's last change, which writing it or setting its date moves."""
    return {file: file.lstat().st_ctime_ns for file in (folder, *folder.rglob("*"))}


@pytest.fixture(scope="module")
def data(tmp_path_factory):
    folder = tmp_path_factory.mktemp("data")
    write_plink(study.GENOME, folder / "panel")
    (folder / "good.tsv").write_text(text(rows().head(300)))
    return folder


@pytest.fixture
def check(cli, data, tmp_path, monkeypatch):
    """The panel is always set, so that the default one's address is never asked for."""
    shutil.copytree(data, tmp_path, dirs_exist_ok=True)
    (tmp_path / "config").mkdir()
    monkeypatch.chdir(tmp_path)

    def call(datasets, studies=ONE_STUDY, *flags, ok=True, **settings):
        Path("config/config.yaml").write_text(yaml.dump({"panel": {"path": "panel"}} | settings))
        Path("config/datasets.yaml").write_text(
            yaml.dump({"good": {"path": "good.tsv"}} | datasets)
        )
        Path("config/studies.tsv").write_text(HEADER + studies)
        before = state_of(tmp_path)
        out, _ = cli("check", *flags, ok=ok)
        assert state_of(tmp_path) == before
        return out

    return call


def item(report, word):
    (found,) = [item for item in report.split("\n- ") if word in item]
    return found.split("\n\n")[0]


def test_a_sound_project_gets_two_lines(check):
    assert check({"x": {"path": "good.tsv"}}).splitlines() == [
        "Checked the configuration of 1 study, the start of 3 local inputs, and no addresses.",
        "Found no problems.",
    ]


def test_many_faults_are_listed_at_once(check):
    Path("p.tsv").write_text(text(rows().select("snp", "p")))
    Path("page.tsv").write_text("<html>Sign in</html>")
    Path("part1.tsv").write_text(text(rows().head(50)))
    Path("part2.tsv").write_text(text(rows().tail(50).drop("n")))
    Path("table.tsv").write_text("a\tb\n1\t2\n")
    for suffix in ("bed", "bim", "fam"):
        shutil.copy(f"panel.{suffix}", f"long.{suffix}")
    Path("long.bed").write_bytes(Path("panel.bed").read_bytes() + b"\0")
    report = check(
        {
            "p": {"path": "p.tsv"},
            "page": {"path": "page.tsv"},
            "parts": {"path": "part{chrom}.tsv"},
            "typo": {"pth": "good.tsv"},
            "new": {"path": "good.tsv", "build": "GRCh38", "rsids": {"path": "table.tsv"}},
        },
        "selects\tp\tgood\tgood\tp\nexposed\t\tp\tgood\nthree\ttypo\tpage\tparts\n"
        "four\t\tnew\tgood\t\t\tlong\nfive\t\t\t\t\tready.tsv\n",
        ok=False,
        seed=-1,
        panels={"long": {"path": "long", "samples": "people.txt"}},
        chains={"GRCh38_to_GRCh37": {"path": "table.tsv"}},
        ld_scores={"path": "config"},
    )
    costs = {"dataset 'p'": "exposed", "web page": "three", "part2.tsv": "three"}
    costs |= dict.fromkeys(["long.bed", "people.txt", "not a chain", "rsids of"], "four")
    costs |= {"ready.tsv": "five"}
    for word, name in costs.items():
        assert item(report, word).endswith(f"1 study: {name}.")
    assert all(item(report, word) for word in ("`seed`", "`pth`", "whole LD scores"))
    assert report.count("\n- ") == len(costs) + 3


@pytest.mark.slow
def test_notes_leave_the_status_alone(check):
    odd = pl.when(pl.int_range(pl.len()) % 5 == 0).then(1e-30).otherwise("p")
    Path("empty.tsv").write_text(text(rows().head(0)))
    Path("odd.tsv").write_text(text(rows().with_columns(p=odd).rename({"eaf": "freq"})))
    Path("new.tsv").write_text(text(rows().drop("snp").rename({"pos": "pos_hg38"})))
    datasets = {name: {"path": f"{name}.tsv"} for name in ("empty", "odd", "new", "spare")}
    report = check(datasets, "s\todd\tnew\tempty\n")
    assert report.startswith("Notes:")
    assert "empty.tsv" in item(report, "no rows")
    assert "odd.tsv" in item(report, "disagree")
    assert "odd.tsv" in item(report, "freq is not used")
    assert "new.tsv" in item(report, "`build: GRCh38`")
    assert "spare.tsv" in item(report, "no study uses")


def test_each_member_of_a_family_is_checked(check):
    Path("y_a.tsv").write_text(text(rows().head(50)))
    Path("y_b.tsv").write_text("<html>Sign in</html>")
    Path("genes.tsv").write_text("trait\tchrom\tstart\n")
    report = check({"x": {"path": "y_{trait}.tsv", "regions": "genes.tsv"}}, ok=False)
    assert item(report, "y_b.tsv").endswith("1 study: s.b.")
    assert "no columns for end" in item(report, "genes.tsv")
    assert "y_a.tsv" not in report


@pytest.mark.slow
def test_only_the_first_rows_are_read(check):
    many = pl.concat([rows().with_columns(trait=pl.lit("early"))] * 8)
    Path("x.gz").write_bytes(gzip.compress(text(many).encode(), 1)[:-100])
    assert "Notes" not in check({"x": {"path": "x.gz", "where": {"trait": "late"}}})


def test_a_where_value_that_a_whole_file_lacks_is_a_problem(check):
    Path("x.tsv").write_text(text(rows().head(50).with_columns(trait=pl.lit("ldl"))))
    report = check({"x": {"path": "x.tsv", "where": {"trait": "LDL"}}}, ok=False)
    assert "Did you mean 'ldl'" in report


@pytest.mark.slow
def test_a_column_that_starts_empty_is_a_note(check):
    many = pl.concat([rows().with_columns(effect_allele=pl.lit("NA"))] * 8)
    Path("x.tsv").write_text(text(pl.concat([many, rows()])))
    assert "effect_allele in its first rows" in check({"x": {"path": "x.tsv"}})


@pytest.mark.slow
def test_only_the_start_of_a_vcf_or_bcf_is_converted(check):
    records = "".join(
        f"1\t{at}\trs{at}\tA\tG\t.\t.\t.\tES:SE:LP\t{(-1) ** at * 0.1}:0.1:0.4985\n"
        for at in range(1, 60_000)
    )
    Path("x.vcf").write_text(VCF_HEADER + records)
    pysam.bcftools.view("-Ob", "-o", "x.bcf", "x.vcf", catch_stdout=False)
    Path("x.vcf").write_bytes((VCF_HEADER + records).encode() + b"\0\n")
    report = check({"x": {"path": "x.vcf"}, "y": {"path": "x.bcf"}}, "s\t\tx\ty\n")
    assert report.startswith("Checked")


@pytest.mark.slow
def test_members_of_archives(check, monkeypatch):
    with tarfile.open("all.tgz", "w:gz", compresslevel=1) as tar:
        for name in ("panel.bed", "panel.bim", "panel.fam", "good.tsv"):
            tar.add(name)
    datasets = {"x": {"path": "all.tgz", "member": "other.tsv"}}
    panel = {"path": "all.tgz", "member": "EUR"}
    report = check(datasets, ok=False, panel=panel)
    assert "good.tsv" in item(report, "other.tsv")
    assert "one of: panel." in item(report, "named EUR")
    monkeypatch.setattr(files, "_REACH_BYTES", 1000)
    assert "was not read" in check(datasets, panel=panel)


@pytest.mark.slow
def test_addresses(check):
    Path("mirror").mkdir()
    Path("mirror/mirrored.tsv").write_text("<html>")
    names = ("alive", "dead", "gone", "mirrored", "unused")
    studies = "s\t\talive\tdead\nt\tmirrored\tdead\tgone\n"
    with serving() as server:
        server.files["/alive.tsv"] = b"data"
        datasets = {name: {"url": f"{server.url}/{name}.tsv"} for name in names}
        report = check(datasets, studies, "--offline", ok=False, mirror="mirror")
        assert server.connections == 0
        assert "Not checked: 3 downloads" in report
        report = check(datasets, studies, ok=False, mirror="mirror")
        assert {path for path, _ in server.requests} == {"/dead.tsv", "/gone.tsv"}
    assert "2 studies: s, t." in item(report, "dead.tsv")
    assert "web page" in item(report, "mirrored.tsv")
    assert (report.count("\n- "), report.count("`mirror: DIR`")) == (3, 1)


def test_the_default_panel_does_not_stand_in_for_a_faulty_one(check):
    report = check({"x": {"path": "good.tsv"}}, ONE_STUDY, "--offline", ok=False, panel={"pth": 1})
    assert "`panel.pth`" in report
    assert "Not asked" not in report


@pytest.mark.parametrize(
    ("saved", "words"),
    [(None, "mrflow init"), (b"", "no settings"), (b"a: [", "line 1"), (b"\xff\xfe", "UTF-8")],
)
def test_unreadable_settings_are_explained(cli, tmp_path, saved, words):
    (tmp_path / "config").mkdir()
    if saved is not None:
        (tmp_path / "config/config.yaml").write_bytes(saved)
    assert words in cli("check", tmp_path, "--offline", ok=False)[0]


OWN_TABLE = "results/gwas/studies/s/instruments.tsv"


@pytest.mark.slow
@pytest.mark.parametrize("spelling", [OWN_TABLE, f"config/../{OWN_TABLE}", "link.tsv"])
def test_a_table_that_its_own_study_would_overwrite_is_a_problem(check, spelling):
    Path(OWN_TABLE).parent.mkdir(parents=True)
    Path(OWN_TABLE).write_text(
        "snp\tbeta_exposure\tse_exposure\tbeta_outcome\tse_outcome\nrs1\t0.1\t0.01\t0.2\t0.1\n"
    )
    Path("link.tsv").symlink_to(OWN_TABLE)
    report = check({}, f"s\t\t\t\t\t{spelling}\n", ok=False)
    assert "Copy it out of results/" in item(report, OWN_TABLE)
    assert report.count("\n- ") == 1
    shutil.copy(OWN_TABLE, "copy.tsv")
    assert "Found no problems" in check({}, "s\t\t\t\t\tcopy.tsv\n")


@pytest.mark.slow
def test_a_project_that_has_run_is_left_as_it_is(check, tmp_path):
    """A run would date the stale records, and copy the edited table aside."""
    init_project(tmp_path / "new", paper=False)
    shutil.copy("new/Snakefile", "Snakefile")
    datasets = {"x": {"path": "good.tsv"}}
    check(datasets, correct="no")
    snakemake(tmp_path, OWN_TABLE)
    with Path(OWN_TABLE).open("a") as table:
        table.write("\n")
    assert "Found no problems" in check(datasets, correct="no", seed=2)
    report = check(datasets, f"{ONE_STUDY}t\t\t\t\t\t{OWN_TABLE}\n", ok=False, correct="no")
    assert OWN_TABLE in item(report, "has your edits")


@pytest.mark.parametrize(
    ("entry", "panel", "cost"),
    [
        ("y_{trait}.tsv", "panel", "s.2"),
        ("y_{chrom}.tsv", "panel", "s"),
        ("y_1.tsv", "p_{chrom}", "s"),
    ],
    ids=["member", "chromosome of a GWAS", "chromosome of a panel"],
)
def test_a_dangling_link_among_sound_files_is_a_problem(check, entry, panel, cost):
    shutil.copy("good.tsv", "y_1.tsv")
    Path("y_2.tsv").symlink_to("gone")
    for suffix in ("bed", "bim", "fam"):
        shutil.copy(f"panel.{suffix}", f"p_1.{suffix}")
        Path(f"p_2.{suffix}").symlink_to("gone")
    report = check({"x": {"path": entry}}, ok=False, panel={"path": panel})
    assert "_2." in item(report, "gone, does not exist")
    assert item(report, "gone, does not exist").endswith(f"1 study: {cost}.")
    assert report.count("\n- ") == 1


@pytest.fixture
def check_locked(check, tmp_path):
    """Check the project in a process that cannot enter `locked`."""

    def call(folder, locked):
        Path(locked).mkdir(parents=True, exist_ok=True)
        Path(locked).chmod(0)
        try:
            return run(*bound_by_permissions(), "mrflow", "check", "--offline", folder, ok=False)
        finally:
            Path(locked).chmod(0o700)

    return call


@pytest.mark.slow
@pytest.mark.parametrize(
    ("folder", "locked"),
    [("locked", "locked"), ("locked/project", "locked"), (".", "config"), (".", "results")],
)
def test_a_project_out_of_reach_is_explained(check, check_locked, folder, locked):
    check({"x": {"path": "good.tsv"}})
    report = check_locked(folder, locked)
    assert locked in item(report, "Permission denied")


@pytest.mark.slow
@pytest.mark.parametrize("settings", [{}, {"mirror": "locked/mirror", "paper": "locked/paper"}])
def test_each_input_out_of_reach_is_named(check, check_locked, settings):
    """With no further settings the configuration is sound, so that the run is planned too."""
    Path("link_a.tsv").symlink_to("locked/target.tsv")
    datasets = {
        "x": {"path": "locked/x.tsv", "rsids": {"path": "locked/rsids.tsv"}},
        "link": {"path": "link_a.tsv"},
        "links": {"path": "link_{trait}.tsv", "regions": "locked/regions.tsv"},
        "members": {"path": "locked/member_{trait}.tsv"},
        "parts": {"path": "locked/part_{chrom}.tsv"},
    }
    studies = "".join(f"{name}\t\tgood\t{name}\n" for name in datasets)
    studies += "ready\t\t\t\t\tlocked/ready.tsv\ncad_cad\t\tgood\tgood\t\t\tfar\n"
    panel = {"path": "panel", "samples": "locked/people.txt"}
    others = {"panels": {"far": {"path": "locked/far"}}, "ld_scores": {"path": "locked/scores"}}
    check(datasets, studies, ok=False, panel=panel, **others, **settings)
    report = check_locked(".", "locked")
    names = ["x.tsv", "rsids.tsv", "regions.tsv", "ready.tsv", "people.txt", "far", "scores"]
    names += settings
    assert all("Permission denied" in item(report, f"locked/{name}") for name in names), report
    assert all(item(report, f"locked/{name}") for name in ("member_", "part_"))
    for name in ("link", "links"):
        assert "Permission denied" in item(report, f"dataset '{name}': locked/target.tsv")
    assert report.count("\n- ") == len(names) + 4
