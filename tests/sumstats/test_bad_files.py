"""Every bad file must raise an InputError, and a programming error must not."""

import gzip
import io
import random
import re
import tarfile
import zipfile
from contextlib import suppress

import openpyxl
import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from support import tsv

from mrflow.errors import InputError
from mrflow.files.archives import read_members
from mrflow.sumstats.family import parse_family
from mrflow.sumstats.parse import parse_gwas

ROWS = pl.DataFrame({"snp": ["rs1", "rs2", "rs3"], "p": [0.1, 0.01, 0.001], "trait": "LDL"})
TEXT = ROWS.write_csv(separator="\t").encode()
VCF = (
    "##fileformat=VCFv4.2\n##contig=<ID=1>\n"
    + "".join(
        f'##FORMAT=<ID={it},Number=A,Type=Float,Description="">\n' for it in ("ES", "SE", "LP")
    )
    + "#CHROM\tPOS\tID\tREF\tALT\tQUAL\tFILTER\tINFO\tFORMAT\tLDL\n"
    + "1\t5\trs1\tA\tG\t.\t.\t.\tES:SE:LP\t0.1:0.02:6.24\n"
).encode()


def in_zip(members):
    with zipfile.ZipFile(packed := io.BytesIO(), "w") as archive:
        for name, data in members.items():
            archive.writestr(zipfile.ZipInfo(name), data)
    return packed.getvalue()


def in_tar(data):
    with tarfile.open(fileobj=(packed := io.BytesIO()), mode="w") as archive:
        item = tarfile.TarInfo("gwas.txt")
        item.size = len(data)
        archive.addfile(item, io.BytesIO(data))
    return packed.getvalue()[:1536]  # The rest is padding.


def workbook_members():
    book = openpyxl.Workbook()
    for row in (ROWS.columns, *ROWS.rows()):
        book.active.append(row)
    book.save(packed := io.BytesIO())
    with zipfile.ZipFile(packed) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    del members["docProps/core.xml"]  # It holds the time.
    return members


def parquet(table):
    pq.write_table(table, packed := io.BytesIO(), compression="none")
    return packed.getvalue()


WORKBOOK = workbook_members()
SOUND = {
    "plain": TEXT,
    "gzip": gzip.compress(TEXT, mtime=0),
    "zip": in_zip({"gwas é.txt": TEXT}),
    "tar": in_tar(TEXT),
    "xlsx": in_zip(WORKBOOK),
    "parquet": parquet(ROWS.to_arrow()),
    "vcf": VCF,
}


def parse(path):
    return parse_family([path], path.with_name("parsed"), {"traits": "trait"})


@pytest.mark.slow
@pytest.mark.parametrize("container", SOUND)
def test_random_damage_raises_nothing_but_an_input_error(tmp_path, container):
    sound, file, rng = SOUND[container], tmp_path / "gwas", random.Random(0)
    file.write_bytes(sound)
    assert parse(file).tally.kept
    for _ in range(20):
        at = rng.randrange(len(sound))
        for damaged in (sound[:at], sound[:at] + rng.randbytes(1) + sound[at + 1 :]):
            file.write_bytes(damaged)
            with suppress(InputError):  # Some damage is harmless, or costs only a row.
                parse(file)


SHEET = "xl/worksheets/sheet1.xml"
BAD = {
    "empty gzip": (gzip.compress(b""), "is empty"),
    "binary in a tar": (in_tar(bytes(range(256))), "binary"),
    "a zip's name": (SOUND["zip"].replace("é".encode(), b"\xff\xff"), "damaged"),
    "a zip's method": (SOUND["zip"].replace(b"\x08\0\0\0\0", b"\x08\x63\0\0\0"), "be unpacked"),
    "a workbook's index": (
        in_zip(WORKBOOK | {SHEET: WORKBOOK[SHEET].replace(b't="n"><v>0.1', b't="s"><v>99')}),
        "not a readable .xlsx",
    ),
    "Parquet's text": (SOUND["parquet"].replace(b"rs2", b"r\xff2"), "not a complete Parquet"),
    "Parquet's names": (SOUND["parquet"].replace(b"snp", b"s\xffp"), "Parquet|no variant ID"),
    "a repeated name in Parquet": (
        parquet(ROWS.to_arrow().append_column("p", [[0.5] * 3])),
        "two columns called 'p'",
    ),
    "a VCF's header": (VCF[:60], "not valid VCF"),
}


@pytest.mark.parametrize("name", BAD)
def test_a_bad_file_is_refused_with_its_cause(cli, tmp_path, name):
    content, cause = BAD[name]
    (file := tmp_path / "gwas").write_bytes(content)
    with pytest.raises(InputError, match=cause):
        parse(file)
    assert re.search(cause, cli("read", file, ok=False)[1])


def test_a_folder_and_a_dangling_link_are_refused(cli, tmp_path):
    (tmp_path / "folder").mkdir()
    (tmp_path / "link").symlink_to("gone")
    for name, cause in (("folder", "Is a directory"), ("link", "link: is a link whose target")):
        assert cause in cli("read", tmp_path / name, ok=False)[1]
        with pytest.raises(InputError, match=cause):
            parse(tmp_path / name)


@pytest.mark.parametrize(
    "column",
    [
        pa.array([[1], [2], []]),
        pa.array([b"\xff"] * 3),
        pa.array([1, 2, 3], pa.duration("s")),
        pa.array([1, 2, 3], pa.decimal256(50, 2)),
    ],
    ids=lambda column: str(column.type),
)
def test_a_spare_parquet_column_of_any_type_does_no_harm(cli, tmp_path, column):
    (tmp_path / "gwas").write_bytes(parquet(ROWS.to_arrow().append_column("spare", column)))
    assert tsv(cli("read", tmp_path / "gwas")[0])["mlog10p"].to_list() == [1, 2, 3]


def test_parquet_with_no_rows_is_a_gwas_with_no_hits(tmp_path):
    (tmp_path / "gwas").write_bytes(parquet(ROWS.clear().to_arrow()))
    assert parse_gwas(tmp_path / "gwas", tmp_path / "parsed", {}).tally.rows == 0


@pytest.mark.parametrize("error", [RuntimeError, NotImplementedError, ValueError])
def test_a_callers_mistake_is_not_blamed_on_the_archive(tmp_path, error):
    def wanted(name):
        raise error

    (tmp_path / "gwas").write_bytes(SOUND["zip"])
    with pytest.raises(error):
        list(read_members(tmp_path / "gwas", wanted))
