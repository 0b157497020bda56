"""Headers that no layout knows, and columns that contradict each other."""

import re

import numpy as np
import polars as pl
import pytest
from polars.testing import assert_frame_equal
from scipy import stats
from support import tsv
from support.reading import flags, proposed

from mrflow.files import archives

ROWS = 300
_rng = np.random.default_rng(0)
_se, _z, _z2 = _rng.uniform(0.01, 0.03, ROWS), *_rng.normal(0, 2, (2, ROWS))
_alleles = np.array([_rng.permutation(list("ACGT"))[:2] for _ in range(ROWS)])
TRUTH = pl.DataFrame(
    {
        "snp": [f"rs{at}" for at in range(1, ROWS + 1)],
        "chrom": np.arange(ROWS) % 22 + 1,
        "pos": 1000 * np.arange(1, ROWS + 1),
        "a": _alleles[:, 0],
        "o": _alleles[:, 1],
        "f": _rng.uniform(0.05, 0.95, ROWS).round(3),
        "b": _z * _se,
        "se": _se,
        "z": _z,
        "p": 2 * stats.norm.sf(np.abs(_z)),
        "b2": _z2 * _se * 1.5,  # Another test of the same variants.
        "se2": _se * 1.5,
        "z2": _z2,
        "p2": 2 * stats.norm.sf(np.abs(_z2)),
        "n": np.full(ROWS, 9000),
    }
)
B, SE, P = map(pl.col, ("b", "se", "p"))
LOW, HIGH = B - 1.959964 * SE, B + 1.959964 * SE
VALUES = {
    "or": B.exp(),
    "low": LOW.exp(),
    "high": HIGH.exp(),
    "ci": pl.format("{}-{}", LOW.exp(), HIGH.exp()),
    "or_ci": pl.format("{} ({} to {})", B.exp(), LOW.exp(), HIGH.exp()),
    "b_se": pl.format("{} ({})", B, SE),
    "lp": -P.log10(),
    "ln": P.log(),
    "mln": -P.log(),
    "id": pl.format("chr{}_{}_{}_{}", "chrom", "pos", "o", "a"),
    "pair": pl.format("{}/{}", "a", "o"),
    "first": pl.min_horizontal("a", "o"),
    "last": pl.max_horizontal("a", "o"),
    "maf": pl.min_horizontal("f", 1 - pl.col("f")),
    "minor": pl.when(pl.col("f") < 0.5).then("a").otherwise("o"),
    "score": B / SE**2,
    "root_v": 1 / SE,
    "studies": pl.col("chrom") % 5 + 11,
    "long_id": pl.format("{}:{}:{}:{}_{}", "chrom", "pos", "snp", "o", "a"),
    "per_cent": 100 * pl.col("f"),
    "list": pl.format('["{}","{}"]', "o", "a"),
    "double": 2 * SE,
    "none": pl.lit(None),
}


@pytest.fixture
def gwas(tmp_path):
    def write(header, rows=TRUTH):
        pairs = (pair.rsplit("=", 1) for pair in header.split("|"))
        table = rows.select(VALUES.get(value, pl.col(value)).alias(name) for name, value in pairs)
        table.write_csv(tmp_path / "gwas.tsv", separator="\t")
        return tmp_path / "gwas.tsv"

    return write


def assert_true(out, *, eaf):
    found = tsv(out).select(
        "effect_allele", "other_allele", "beta", "se", p=10 ** -pl.col("mlog10p")
    )
    truth = TRUTH.select(effect_allele="a", other_allele="o", beta="b", se="se", p="p")
    assert_frame_equal(found, truth, rel_tol=1e-5, abs_tol=1e-12)
    assert tsv(out)["eaf"].to_list() == (pytest.approx(list(TRUTH["f"])) if eaf else [None] * ROWS)


@pytest.mark.slow
@pytest.mark.parametrize(
    "header",
    [
        "dbSNP=snp|Effect allele=a|Non-effect allele=o|EAF (%)=per_cent|Est=b|Std. Error=se|P (2-sided)=p",
        "SNP=snp|effect_allele.exposure=a|other_allele.exposure=o|eaf.exposure=f|beta.exposure=b|se.exposure=se|pval.exposure=p",
        "SNP=snp|EA=a|OA=o|OR (95% CI)=or_ci|P=p",
        "SNP=snp|EA=a|OA=o|Beta (SE)=b_se|P=p",
        "SNP=snp|EA=a|OA=o|OR=or|95% CI=ci",
        "SNP=snp|EA=a|OA=o|OR_fixed=or|lower95=none|OR lower=low|OR upper=high|P_het=p2|P_fixed=p",
        "SNP=snp|REF=first|ALT=last|tested_allele=a|beta=b|se=se|logp=ln",
        "ID=id|EA=a|minor_allele=minor|MAF=maf|OA=o|beta=b|se=se|LP=lp|eaf=none|unused=f",
        "ID=id|EA=a|beta=b|se=se|p=p",
        "SNP=snp|EA=a|OA=o|Z=z2|N=n|EAF=f|joint_beta=b|joint_se=se|joint_p=p",
        "SNP=snp|EA=a|OA=o|beta=b|Z=z2|P=p",
        "SNP=snp|EA=a|OA=o|beta=b|se=none|P=p",
        "SNP=snp|EA=a|OA=o|beta=none|OR=or|se=se|P=none",
        "SNP=snp|EA=a|OA=o|beta=b|Fehler=se|Wert=p",
        "SNP=snp|EA=a|OA=o|OR(A1)=or|OR_95%CIlow=low|OR_95%CIup=high|P-val=p",
    ],
)
def test_a_stated_effect_allele_needs_no_question(cli, gwas, header):
    assert_true(cli("read", gwas(header))[0], eaf=bool(re.search(r"=(f|per_cent)\b", header)))


@pytest.mark.slow
@pytest.mark.parametrize(
    "header",
    [
        "SNP=snp|A1=a|A2=o|Freq=f|LogOR_all=b|StdErrLogOR_all=se|P=p",
        "marker name=snp|Allele 1=o|Allele 2=a|AF_Allele2=f|it's beta=b|SE: robust=se|p, Wald=p",
        "#CHR=chrom|BP_b37=pos|REF=o|ALT=a|ALT_AF=f|OR_meta=or|SE_meta=se|neg_log_p=lp",
        "V1=snp|V2=a|V3=o|V4=p2|V5=b|V6=se|V7=p",
        "variant=id|slope=b|slope_se=se|pval_nominal=p",
        "SNP=snp|Alleles=pair|Beta=b|SE=se|P=p",
        "SNP=snp|A1=a|A2=o|b_men=b2|se_men=se2|p_men=p2|b_all=b|se_all=se|p_all=p",
        "SNP=snp|ALT=a|REF=o|U_STAT=score|SQRT_V_STAT=root_v|ALT_EFFSIZE=b|PVALUE=p",
        "rs=snp|Allele_1=a|Allele_2=o|OR_fix=or|ORl_fix=low|ORu_fix=high|P_fix=p",
        "locus=snp|alleles=list|beta=b|standard_error=se|p_value=p",
        "MarkerName=snp|Allele1=a|Allele2=o|Freq1=f|Effect=b|StdErr=se|Effect_allele=first",
        # Each of these has a wrong column or scale as well.
        "SNP=snp|A1=a|A2=o|beta=or|se=se|p=p",
        "SNP=snp|EA=a|OA=o|beta=b|se=se|p=ln",
        "SNP=snp|EA=a|OA=o|beta=b|se=se|p=lp",
        "SNP=snp|EA=a|OA=o|beta=b|se=se|LOG10P=mln",
        "SNP=snp|EA=a|OA=o|beta=b|se=se|P=p2|P_adjusted=p",
        "SNP=snp|A1=a|A2=o|Z=z2|N=n|P=p2|FRQ=f|beta=b|se=se|pooled_p=p",
    ],
)
def test_one_message_proposes_all_that_is_needed(cli, gwas, header):
    file = gwas(header)
    answer = proposed(cli("read", file, ok=False)[1])
    assert_true(cli("read", file, *flags(answer))[0], eaf="=f" in header)


def test_the_question_covers_the_trait_too(cli, gwas):
    rows = pl.concat([TRUTH.with_columns(t=pl.lit(name)) for name in ("body fat", "height")])
    file = gwas("SNP=snp|Trait=t|A1=a|A2=o|beta=b|se=se|p=p", rows)
    answer = proposed(cli("read", file, ok=False)[1])
    assert answer["where"] == {"Trait": "body fat"}
    assert_true(cli("read", file, *flags(answer))[0], eaf=False)


@pytest.mark.parametrize("command", ["read", "clump"])
@pytest.mark.parametrize(
    ("header", "cause"),
    [
        ("SNP=snp|EA=a|OA=o|EAF=b|beta=se|se=f|p=p", "not the result of one test"),
        ("SNP=snp|EA=a|OA=first|beta=b|se=se|p=p", "the same allele"),
        ("SNP=snp|EA=o|OA=f|beta=b|se=se|p=p", "which is not an allele"),
        ("SNP=snp|EA=a|OA=o|EAF=f|N=n|Z=z2|P=p", "not the result of one test"),
        ("SNP=snp|A1=a|A2=o|beta=b|se=se|p=ln", "fit ln p"),
    ],
)
def test_contradictions_are_refused_whatever_the_role(cli, gwas, tmp_path, command, header, cause):
    (tmp_path / "panel.vcf").touch()
    panel = ("--panel", tmp_path / "panel.vcf") if command == "clump" else ()
    assert cause in cli(command, gwas(header), *panel, ok=False)[1]


def test_columns_that_a_user_insists_on_are_read_with_a_warning(cli, gwas):
    file = gwas("SNP=snp|EA=a|OA=o|beta=b|se=se|p=p2")
    answer = proposed(cli("read", file, ok=False)[1])
    assert "its SE and p disagree in" in cli("read", file, *flags(answer))[1]


def test_an_se_on_another_scale_is_warned_of(cli, gwas):
    assert "its SE and p disagree in" in cli("read", gwas("SNP=snp|EA=a|beta=b|se=double|p=p"))[1]


@pytest.mark.parametrize(
    "blur",
    [
        [B.round(2), SE.round(2)],
        [P.clip(lower_bound=0.05)],
        [P.round(2)],
        [SE / 1.2],  # Genomic control of 1.44.
    ],
    ids=["two decimals", "floored p", "rounded p", "genomic control"],
)
def test_ordinary_imprecision_raises_nothing(cli, gwas, blur):
    err = cli("read", gwas("SNP=snp|EA=a|beta=b|se=se|p=p", TRUTH.with_columns(blur)))[1]
    assert "disagree" not in err


def test_columns_that_shift_in_mid_file(cli, gwas, monkeypatch):
    monkeypatch.setattr(archives, "CHUNK_BYTES", 20_000)
    rows = pl.concat(
        [TRUTH, TRUTH, TRUTH.with_columns(b="se", se="f")] + [TRUTH.with_columns(p="f")] * 2
    )
    assert "not further on" in cli("read", gwas("SNP=snp|EA=a|beta=b|se=se|p=p", rows), ok=False)[1]


def test_effects_that_begin_late_are_found(cli, gwas, monkeypatch):
    monkeypatch.setattr(archives, "CHUNK_BYTES", 5000)
    rows = pl.concat([TRUTH.with_columns(b=None, se=None), TRUTH], how="vertical_relaxed")
    assert_true(cli("read", gwas("SNP=snp|EA=a|OA=o|beta=b|se=se|p=p", rows))[0], eaf=False)


@pytest.mark.parametrize(
    ("header", "reason", "remedy"),
    [
        ("SNP=snp|P=p", "no column (SNP, P) looks like", "full results"),
        ("SNP=snp|EA=a|beta=none|se=none|P=p", "beta is empty", "full results"),
    ],
)
def test_no_effects_comes_with_its_reason(cli, gwas, header, reason, remedy):
    out, err = cli("read", gwas(header))
    assert tsv(out).height == ROWS
    assert reason in err and remedy in err and "--column" not in err


def test_z_asks_for_n_only_when_that_would_help(cli, gwas):
    assert "--n" not in cli("read", gwas("SNP=snp|beta=b|P=p"), ok=False)[1]
    file = gwas("SNP=snp|EA=a|EAF=f|Z=z")
    assert "--n" in cli("read", file, ok=False)[1]
    assert tsv(cli("read", file, "--n", 9000)[0])["beta"].count() == ROWS


def test_a_count_of_studies_is_no_sample_size(cli, gwas):
    out, err = cli("read", gwas("SNP=long_id|EA=a|N=studies|beta=b|se=se"), "--n", 9000)
    assert tsv(out).select("snp", "n").equals(TRUTH.select("snp", "n"))
    assert "N is not used" in err


def test_the_chosen_result_brings_its_own_sample_size(cli, gwas):
    file = gwas(
        "SNP=snp|EA=a|Effect_SMK=b2|SE_SMK=se2|P_SMK=p2|N_SMK=pos|Effect_NonSMK=b|SE_NonSMK=se|P_NonSMK=p|N_NONSMK=n"
    )
    table = tsv(cli("read", file, "--column", "beta=Effect_NonSMK")[0])
    assert table.select("se", "n").equals(TRUTH.select("se", "n"))
