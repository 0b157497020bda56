import shutil
import tarfile

import numpy as np
import polars as pl
import pysam
import pysam.bcftools
import pytest
from support import ROOT, program, run, shared_data, tsv
from support.plink import plink_leads

from mrflow.demo.genome import Genome
from mrflow.demo.reference import write_plink
from mrflow.errors import InputError
from mrflow.panel.genotypes import MISSING, pack, unpack
from mrflow.panel.parse import parse_panel

CASES = ROOT / "tests/cases/projects"


def p_values(folder, ids, seed, digits=17):
    p = np.random.default_rng(seed).uniform(0.01, 1, len(ids)).round(digits)
    pl.DataFrame({"SNP": ids, "P": p}).sample(fraction=1, shuffle=True, seed=seed).write_csv(
        folder / "p.txt", separator="\t"
    )
    return folder / "p.txt"


def bim_ids(prefix):
    return [line.split()[1] for line in prefix.with_suffix(".bim").read_text().splitlines()]


def invariant(prefix):
    """The variants of which one allele is never seen. PLINK makes a lead of each."""
    ids, people = bim_ids(prefix), len(prefix.with_suffix(".fam").read_text().splitlines())
    packed = np.fromfile(prefix.with_suffix(".bed"), np.uint8)[3:].reshape(len(ids), -1)
    codes = unpack(packed)[:, :people]
    varies = np.isin(codes, (0, 2)).any(axis=1) & np.isin(codes, (2, 3)).any(axis=1)
    return set(np.array(ids)[~varies])


def leads(cli, *arguments):
    return set(tsv(cli("clump", *arguments)[0])["snp"])


@pytest.fixture(scope="module")
def with_missing(tmp_path_factory):
    real, copy = shared_data("genotypes/eur_chr17-22"), tmp_path_factory.mktemp("panel") / "gaps"
    for suffix in (".bim", ".fam"):
        shutil.copyfile(real.with_suffix(suffix), copy.with_suffix(suffix))
    data = real.with_suffix(".bed").read_bytes()
    codes = unpack(np.frombuffer(data[3:], np.uint8).reshape(-1, 95))[:, :379]
    rng = np.random.default_rng(0)
    codes[rng.random(codes.shape) < rng.choice([0, 0.05, 0.3], (len(codes), 1))] = MISSING
    codes[::900], codes[7::900] = MISSING, 0
    copy.with_suffix(".bed").write_bytes(data[:3] + pack(codes).tobytes())
    return copy


@pytest.mark.slow
@pytest.mark.parametrize("missing", [False, True])
@pytest.mark.parametrize("r2", [0.001, 0.01, 0.2])
@pytest.mark.parametrize("seed", range(3))
def test_same_leads_as_plink(cli, tmp_path, with_missing, missing, r2, seed):
    panel = with_missing if missing else shared_data("genotypes/eur_chr17-22")
    p = p_values(tmp_path, bim_ids(panel), seed)
    kb = 1000 if r2 == 0.2 else 10_000  # There PLINK needs 15 s for the full window.
    expected = plink_leads(tmp_path, ["--bfile", panel], p, r2=r2, kb=kb)
    assert leads(cli, p, "--panel", panel, "--r2", r2, "--kb", kb) == expected - invariant(panel)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("kb", "digits"), [(5, 17), (10_000, 2)], ids=["window edge", "tied p-values"]
)
def test_edges_as_plink(cli, tmp_path, kb, digits):
    panel = shared_data("genotypes/eur_chr17-22")
    p = p_values(tmp_path, bim_ids(panel), 0, digits)
    assert leads(cli, p, "--panel", panel, "--r2", 0.01, "--kb", kb) == plink_leads(
        tmp_path, ["--bfile", panel], p, r2=0.01, kb=kb
    )


@pytest.mark.slow
@pytest.mark.parametrize(("r2", "subset"), [(0.001, False), (0.2, True)])
def test_vcf_panel_clumps_as_plink(cli, tmp_path, r2, subset):
    path = shared_data("genotypes/eur_chr20.vcf.gz")
    with pysam.VariantFile(str(path)) as vcf:
        people, ids = list(vcf.header.samples), pl.Series([record.id for record in vcf])
    ids = ids.filter(ids.is_unique() & ids.str.contains(r"^rs\d+$"))  # PLINK refuses repeated IDs.
    p = p_values(tmp_path, ids.gather_every(3), 0)  # PLINK is slow on them all.
    listed = tmp_path / "people.txt"
    listed.write_text(
        "".join(f"{person} {person}\n" for person in people[: 201 if subset else None])
    )
    convert = [
        "--vcf",
        path,
        "--keep",
        listed,
        "--extract",
        p,
        "--make-bed",
        "--out",
        tmp_path / "converted",
    ]
    run(program("plink1.9"), "--memory", 256, *convert)
    expected = plink_leads(tmp_path, ["--bfile", tmp_path / "converted"], p, r2=r2)
    expected -= invariant(tmp_path / "converted")
    assert leads(cli, p, "--panel", path, "--r2", r2, *["--samples", listed] * subset) == expected


def test_floored_p_values_go_by_z(cli, tmp_path):
    case = CASES / "floored-p-ties"
    assert leads(cli, case / "x.tsv", "--panel", case / "panel.vcf") == {"rs2"}
    tsv(case / "x.tsv").select("snp", "p").reverse().write_csv(tmp_path / "p.csv")
    assert leads(cli, tmp_path / "p.csv", "--panel", case / "panel.vcf") == {"rs1"}


def test_variants_that_do_not_vary_are_dropped_and_counted(cli):
    case = CASES / "monomorphic-in-panel"
    out, err = cli("clump", case / "x.tsv", "--panel", case / "panel.vcf")
    assert sorted(tsv(out)["snp"]) == ["rs100", "rs101", "rs102", "rs103"]
    assert "removed 12, leaving 4: without variation" in err


@pytest.fixture(scope="module")
def small(tmp_path_factory):
    prefix = tmp_path_factory.mktemp("a panel") / "EUR"
    write_plink(Genome(1500, 0), prefix)
    return prefix


@pytest.mark.slow
def test_vcf_bcf_and_files_by_chromosome_give_the_plink_files_leads(cli, tmp_path, small):
    sites = [line.split() for line in small.with_suffix(".bim").read_text().splitlines()]
    codes = unpack(np.fromfile(small.with_suffix(".bed"), np.uint8)[3:].reshape(len(sites), -1))[
        :, :503
    ]
    header = "##fileformat=VCFv4.2\n" + "".join(f"##contig=<ID=chr{n}>\n" for n in range(1, 23))
    header += "".join(
        f'##FORMAT=<ID={key},Number=1,Type=String,Description="">\n' for key in ("GT", "XX")
    )
    header += (
        "\t".join(
            [
                "#CHROM",
                "POS",
                "ID",
                "REF",
                "ALT",
                "QUAL",
                "FILTER",
                "INFO",
                "FORMAT",
                *(f"S{n}" for n in range(503)),
            ]
        )
        + "\n"
    )
    lines = {}
    for number, ((chrom, snp, _, pos, ref, alt), row) in enumerate(zip(sites, codes, strict=True)):
        keys, extra = ("GT:XX", ":7") if number % 9 == 0 else ("GT", "")
        calls = [("0/0", "./.", "1|0", "1/1")[code] + extra for code in row]
        lines.setdefault(chrom, []).append(
            "\t".join([f"chr{chrom}", pos, snp, ref, alt, ".", ".", ".", keys, *calls]) + "\n"
        )
    for chrom, rows in lines.items():
        (tmp_path / f"chr{chrom}.vcf").write_text(header + "".join(rows))
    (tmp_path / "all.vcf").write_text(
        header + "".join(row for rows in lines.values() for row in rows)
    )
    pysam.bcftools.view(
        "-Ob", "-o", str(tmp_path / "all.bcf"), str(tmp_path / "all.vcf"), catch_stdout=False
    )

    p = p_values(tmp_path, bim_ids(small), 0)
    expected = leads(cli, p, "--panel", small)
    assert 100 < len(expected) < 1000
    for name in ("all.vcf", "all.bcf", "chr{chrom}.vcf"):
        assert leads(cli, p, "--panel", tmp_path / name) == expected


def test_an_archive_gives_the_named_set_and_leaves_nothing_unpacked(tmp_path, small):
    with tarfile.open(tmp_path / "panels.tgz", "w:gz") as tar:
        for name in ("EUR", "AFR"):
            for suffix in (".bed", ".bim", ".fam"):
                tar.add(small.with_suffix(suffix), f"folder/{name}{suffix}")
    outputs = tmp_path / "variants", tmp_path / "genotypes"
    assert parse_panel([tmp_path / "panels.tgz"], *outputs, member="EUR")["variants"] == len(
        bim_ids(small)
    )
    assert {file.name for file in tmp_path.iterdir()} == {"panels.tgz", "variants", "genotypes"}
    with pytest.raises(InputError, match="AFR, EUR"):
        parse_panel([tmp_path / "panels.tgz"], *outputs)


@pytest.mark.parametrize(
    ("suffix", "change", "message"),
    [
        (".bed", lambda data: data[:-5], "not the size"),
        (".bed", lambda data: b"xyz" + data[3:], "variant-major"),
        (".bim", lambda data: data.partition(b"\n")[2], "not the size"),
        (".fam", lambda data: b"one two\n", "six fields"),
    ],
)
def test_a_damaged_panel_is_named(cli, tmp_path, small, suffix, change, message):
    shutil.copytree(small.parent, tmp_path / "copy")
    broken = (tmp_path / "copy" / "EUR").with_suffix(suffix)
    broken.write_bytes(change(broken.read_bytes()))
    _, err = cli(
        "clump", p_values(tmp_path, bim_ids(small), 0), "--panel", broken.with_suffix(""), ok=False
    )
    assert message in err
    assert "EUR" in err
