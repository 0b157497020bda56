"""A PLINK 2 panel is the panel that the same genotypes give as .bed or VCF."""

import re
import shutil
import tarfile

import numpy as np
import pgenlib
import polars as pl
import pyarrow as pa
import pytest
from support import tsv

from mrflow.demo.genome import Genome
from mrflow.demo.reference import write_plink
from mrflow.errors import InputError
from mrflow.files.panel_paths import panel_files
from mrflow.panel import readers
from mrflow.panel.genotypes import unpack
from mrflow.panel.parse import parse_panel
from mrflow.panel.store import Panel

PVAR_HEADER = '##INFO=<ID=X,Description="a, b">\n#CHROM\tPOS\tID\tREF\tALT\tINFO\n'
PEOPLE = [f"S{number}" for number in range(37)]


def write_pgen(prefix, sites, calls, psam):
    """`sites` are chrom, pos, ID, REF and ALT. `calls` are by site, person and haplotype."""
    prefix.with_suffix(".pvar").write_text(
        PVAR_HEADER + "".join("\t".join([*site, 'X="a, b"']) + "\n" for site in sites)
    )
    prefix.with_suffix(".psam").write_text(psam)
    path = bytes(prefix.with_suffix(".pgen"))
    options = {"allele_ct_limit": 4, "hardcall_phase_present": True}
    with pgenlib.PgenWriter(path, calls.shape[1], len(sites), **options) as writer:
        for site, row in zip(sites, calls, strict=True):
            alleles = site[4].count(",") + 2
            writer.append_alleles(row.ravel().astype(np.int32), all_phased=True, allele_ct=alleles)


def parsed(path, folder, **options):
    outputs = folder / "variants", folder / "genotypes"
    parse_panel(panel_files(str(path)), *outputs, **options)
    panel = Panel(*outputs)
    rows = panel.describe(np.arange(panel.variants.height)).rows()
    facts = {key: value for key, value in panel.facts.items() if key != "bed"}
    return rows, panel.genotypes().words(np.arange(len(rows))).tobytes(), facts


def compress(pvar):
    with pa.CompressedOutputStream(f"{pvar}.zst", "zstd") as stream:
        stream.write(pvar.read_bytes())
    pvar.unlink()


@pytest.fixture(scope="module")
def twins(tmp_path_factory):
    """One panel as `one.bed`, `two.pgen` and `chr{chrom}.pgen`. One person is no founder."""
    folder = tmp_path_factory.mktemp("a panel")
    write_plink(Genome(1500, 0), folder / "one")
    fam = [line.split() for line in (folder / "one.fam").read_text().splitlines()]
    fam[5][3] = fam[0][1]
    lines = "".join("\t".join(row) + "\n" for row in fam)
    (folder / "one.fam").write_text(lines)
    psam = "#FID\tIID\tPAT\tMAT\tSEX\tPHENO1\n" + lines
    bim = [line.split() for line in (folder / "one.bim").read_text().splitlines()]
    sites = np.array(bim)[:, [0, 3, 1, 4, 5]]
    codes = unpack(np.fromfile(folder / "one.bed", np.uint8)[3:].reshape(len(bim), -1))
    calls = np.array([[0, 0], [-9, -9], [0, 1], [1, 1]])[codes[:, : len(fam)]]
    write_pgen(folder / "two", sites, calls, psam)
    for chrom in set(sites[:, 0]):
        here = sites[:, 0] == chrom
        write_pgen(folder / f"chr{chrom}", sites[here], calls[here], psam)
    compress(folder / "chr2.pvar")
    with tarfile.open(folder / "sets.tgz", "w:gz") as tar:
        for file in folder.glob("two.*"):
            tar.add(file, f"in/{file.name}")
        for file in folder.glob("chr2.*"):
            tar.add(file, file.name)
    return folder


@pytest.mark.parametrize(
    ("path", "member"),
    [
        ("two", None),
        ("two.pgen", None),
        ("two.psam", None),
        ("chr{chrom}", None),
        ("sets.tgz", "two"),
    ],
)
def test_equals_the_bed_panel(twins, tmp_path, path, member):
    expected = parsed(twins / "one", tmp_path)
    assert expected[2]["people"] == 502
    assert parsed(twins / path, tmp_path, member=member) == expected


def test_an_archive_may_hold_a_compressed_pvar(twins, tmp_path):
    expected = parsed(twins / "chr2.pvar.zst", tmp_path)
    assert parsed(twins / "sets.tgz", tmp_path, member="chr2") == expected
    with pytest.raises(InputError, match="one of: chr2, two"):
        parsed(twins / "sets.tgz", tmp_path)


def test_gives_the_bed_panels_leads(cli, twins, tmp_path):
    ids = [line.split()[1] for line in (twins / "one.bim").read_text().splitlines()]
    p = np.random.default_rng(0).uniform(0.01, 1, len(ids))
    pl.DataFrame({"SNP": ids, "P": p}).write_csv(tmp_path / "p.csv")
    bed, ours = (cli("clump", tmp_path / "p.csv", "--panel", twins / n)[0] for n in ("one", "two"))
    assert 100 < tsv(bed).height < 1000
    assert ours == bed


def test_a_prefix_of_both_kinds_means_the_bed_unless_the_pgen_is_named(tmp_path):
    for suffix in ("bed", "bim", "fam", "pgen", "pvar", "psam"):
        (tmp_path / f"x.v1.{suffix}").touch()
    assert panel_files(f"{tmp_path}/x.v1")[0].name == "x.v1.bed"
    assert panel_files(f"{tmp_path}/x.v1.pgen")[0].name == "x.v1.pgen"
    (tmp_path / "x.v1.bed").unlink()
    assert panel_files(f"{tmp_path}/x.v1")[0].name == "x.v1.pgen"


@pytest.fixture
def mixed(tmp_path):
    """Sites of two to four alleles, with missing calls, as `x.pgen` and `x.vcf`."""
    rng = np.random.default_rng(0)
    alts = rng.choice(["C", "C", "C,G", "C,GA,T"], 60)
    sites = [("1", str(100 + at), f"rs{at + 1}", "A", alt) for at, alt in enumerate(alts)]
    calls = np.array([rng.integers(alt.count(",") + 2, size=(len(PEOPLE), 2)) for alt in alts])
    calls[rng.random(calls.shape[:2]) < 0.1] = -9
    write_pgen(tmp_path / "x", sites, calls, "#IID\tSEX\n" + "".join(f"{p}\tNA\n" for p in PEOPLE))
    lines = [
        "##fileformat=VCFv4.2",
        "##contig=<ID=1>",
        '##FORMAT=<ID=GT,Number=1,Type=String,Description="">',
        "\t".join(["#CHROM\tPOS\tID\tREF\tALT\tQUAL\tFILTER\tINFO\tFORMAT", *PEOPLE]),
    ]
    for site, row in zip(sites, calls, strict=True):
        genotypes = [f"{first}/{second}".replace("-9", ".") for first, second in row]
        lines.append("\t".join([*site, ".", ".", ".", "GT", *genotypes]))
    (tmp_path / "x.vcf").write_text("\n".join(lines) + "\n")
    return tmp_path / "x"


@pytest.mark.parametrize("listed", [PEOPLE, PEOPLE[3::2]], ids=["everyone", "some"])
def test_sites_of_several_alleles_equal_the_vcfs(mixed, tmp_path, monkeypatch, listed):
    monkeypatch.setattr(readers, "_BLOCK_CALLS", 100)
    people = tmp_path / "people.txt"
    people.write_text("\n".join(["#IID", *listed]))
    expected = parsed(mixed.with_suffix(".vcf"), tmp_path, sample_list=people)
    assert expected[2]["variants"] > 60
    assert expected[2]["people"] == len(listed)
    assert parsed(mixed, tmp_path, sample_list=people) == expected


@pytest.mark.parametrize("centimorgans", [[], ["0"]])
def test_tables_with_no_header_are_read_as_bim_and_fam(mixed, tmp_path, centimorgans):
    expected = parsed(mixed, tmp_path)
    pvar = mixed.with_suffix(".pvar")
    rows = [line.split("\t") for line in pvar.read_text().splitlines()[2:]]
    pvar.write_text(
        "".join(
            "  ".join([chrom, snp, *centimorgans, pos, alt, ref]) + "\r\n"
            for chrom, pos, snp, ref, alt, _ in rows
        )
    )
    mixed.with_suffix(".psam").write_text("".join(f"0 {person} 0 0 1 -9\n" for person in PEOPLE))
    assert parsed(mixed, tmp_path) == expected


@pytest.mark.parametrize(
    ("suffix", "change", "message"),
    [
        (".pgen", lambda data: data[:-20], "x.pgen: is damaged"),
        (".pgen", lambda data: b"xyz" + data[3:], "x.pgen: is damaged"),
        (".pgen", lambda data: b"", "x.pgen: is damaged"),
        (".pvar", lambda data: data + b"1\t900\trs900\tA\tC\t.\n", "the 61 variants in x.pvar"),
        (".pvar", lambda data: re.sub(rb"\tC,\S+", b"\tC", data), "or is not of the 60"),
        (".pvar", lambda data: data.replace(b"\tALT", b"\tA1"), "x.pvar: has no column ALT"),
        (".pvar", lambda data: data.replace(b"\t101\t", b"\t1.5\t"), "the line '1 1.5 rs2"),
        (".pvar", lambda data: data + b"1\t900\n", "x.pvar: the line '1 900' does not fit"),
        (".pvar", lambda data: data.replace(b"rs2\t", b"rs2\tx\t"), "the line '1 101 rs2 x A"),
        (".pvar", lambda data: PVAR_HEADER.encode(), "x.pvar: has no variants"),
        (".pvar", lambda data: b"", "x.pvar: has no header"),
        (".psam", lambda data: data + b"extra\tNA\n", "the 38 people in x.psam"),
        (".psam", lambda data: data + b"extra\n", "x.psam: the line 'extra'"),
        (".psam", lambda data: data[1:], "x.psam: has no header"),
        (".psam", lambda data: b"#IID\n", "x.psam: has fewer than two founders"),
    ],
)
def test_a_damaged_set_is_named(mixed, tmp_path, suffix, change, message):
    broken = mixed.with_suffix(suffix)
    broken.write_bytes(change(broken.read_bytes()))
    with pytest.raises(InputError, match=message):
        parsed(mixed, tmp_path)


def test_a_file_that_is_absent_packed_or_cut_short_is_named(mixed, tmp_path):
    compress(mixed.with_suffix(".pvar"))
    packed = mixed.with_suffix(".pvar.zst")
    packed.write_bytes(packed.read_bytes()[:-9])
    with pytest.raises(InputError, match=r"x\.pvar\.zst: cannot be unpacked"):
        parsed(mixed, tmp_path)
    with tarfile.open(tmp_path / "set.tar", "w") as tar:
        for file in panel_files(str(mixed)):
            tar.add(file, file.name)
    with pytest.raises(InputError, match=r"set\.tar: panel\.pvar\.zst: cannot be unpacked"):
        parsed(tmp_path / "set.tar", tmp_path)
    shutil.move(mixed.with_suffix(".pgen"), mixed.with_suffix(".pgen.zst"))
    with pytest.raises(InputError, match=r"x\.pgen: does not exist\. Unpack x\.pgen\.zst"):
        parsed(mixed, tmp_path)
