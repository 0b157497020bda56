import pytest
from support import snakemake

from mrflow.errors import InputError
from mrflow.project.project import Project
from mrflow.project.shipped import init_project

HEADER = "study\tselection\texposure\toutcome\texclude\n"
REGION = HEADER.replace("exclude", "region")
DATASETS = "".join(f"{name}:\n  path: {name}.txt\n" for name in ("a", "ldl", "cad", "no"))


@pytest.fixture
def load(tmp_path, monkeypatch):
    init_project(tmp_path, paper=False)
    monkeypatch.chdir(tmp_path)

    def call(studies=HEADER + "s\ta\tldl\tcad\n", datasets=DATASETS, **settings):
        (tmp_path / "config/studies.tsv").write_bytes(
            studies if isinstance(studies, bytes) else studies.encode()
        )
        (tmp_path / "config/datasets.yaml").write_text(datasets)
        return Project.load(settings)

    return call


@pytest.mark.parametrize(
    ("given", "words"),
    [
        (
            {"studies": HEADER + "s\ta\tldll\tcad\n"},
            ["studies.tsv", "line 2", "'ldll'", "Did you mean 'ldl'"],
        ),
        ({"studies": HEADER + "s\ta\tldl\tcad\tno,hdl\n"}, ["line 2", "exclude 'hdl'"]),
        (
            {"studies": HEADER + "s\ta\tldl\tcad\n\nS\ta\tldl\tno\n"},
            ["studies.tsv", "line 4", "line 2"],
        ),
        ({"drop": ["rs1", "6:9-5"]}, ["config.yaml", "'6:9-5' ends before", "CHROM:START-END"]),
        ({"studies": REGION + "s\ta\tldl\tcad\t1:5 - 9\n"}, ["line 2", "'1:5' is not a region"]),
        ({"datasets": DATASETS + "b: {path: b, regions: r}"}, ["'b' has `regions`", "`traits`"]),
        ({"datasets": DATASETS.replace("a.txt", "'{trait}'")}, ["by 'a', which has many traits"]),
        ({"studies": HEADER + "../s\ta\tldl\tcad\n"}, ["line 2", "letters, digits"]),
        ({"studies": HEADER + "s\ta\tldl\n"}, ["line 2", "no outcome"]),
        ({"studies": HEADER + "r\ta\tldl\tcad\ns a ldl cad\n"}, ["line 3", "not separated"]),
        ({"studies": HEADER + 's\ta\t"ldl\tcad\nt\ta\tldl\tcad\n'}, ["never closed"]),
        ({"studies": HEADER.replace("exclude", "exclud")}, ["'exclud'", "Did you mean 'exclude'"]),
        (
            {"studies": "study,selection,exposure,outcome,exclude\ns,a,ldl,cad,no,a\n"},
            ["line 2", "more cells"],
        ),
        ({"studies": (HEADER + "# Заметка\n").encode("cp1251")}, ["line 2", "as UTF-8"]),
        ({"studies": ""}, ["studies.tsv", "lacks a required column"]),
        ({"datasets": DATASETS + "x:\n  pth: x\n"}, ["datasets.yaml", "'x'", "`pth`", "'path'"]),
        ({"datasets": DATASETS + "x:\n  n: 5\n"}, ["'x'", "`path`, `url`, `accession`"]),
        ({"datasets": DATASETS + "a:\n  path: x\n"}, ["datasets.yaml", "line 9", "twice"]),
        ({"datasets": DATASETS + "x:\n\tpath: x\n"}, ["datasets.yaml", "line 10"]),
        ({"clump": {"r_2": 0.1}}, ["config.yaml", "`clump.r_2`", "'r2'"]),
        ({"clump": {"r2": 2}}, ["`clump.r2`", "maximum"]),
        ({"palindromes": "infr"}, ["`palindromes`", "'infer'"]),
        ({"mirror": "nowhere"}, ["`mirror`", "not a folder"]),
        ({"format_version": 2}, ["format 2", "Upgrade"]),
    ],
)
def test_a_mistake_is_named(load, given, words):
    with pytest.raises(InputError) as caught:
        load(**given)
    assert all(word in str(caught.value) for word in words), caught.value


CLEAN = (
    HEADER.replace("\n", "\tr2\tlabel\n") + "s\ta\tldl\tcad\tno,a\t0.01\tHägg\nt\tNA\tldl\tcad\n"
)


@pytest.mark.parametrize(
    "saved",
    [
        CLEAN.encode("utf-8-sig"),
        CLEAN.encode("utf-16"),
        CLEAN.encode("cp1252"),
        CLEAN.replace("\n", "\r\n"),
        CLEAN.replace("\n", "\r"),
        CLEAN.replace("\t", ";").replace("0.01", "0,01"),
        CLEAN.replace("no,a", '"no, a"').replace("\t", ","),
        CLEAN.replace("\t", "    "),
        CLEAN.replace("\t", " \t "),
        CLEAN.replace("ldl", "LDL").replace("study", "Study").replace("NA", "#N/A"),
        "My study design\n# it's \"mine\n\n"
        + CLEAN.replace("\nt", '\n\t\t\t\n# a " note\nt')
        + "\n\n",
    ],
)
def test_the_design_reads_alike_however_it_was_saved(load, saved):
    studies = load(saved).rows
    assert studies == load(CLEAN).rows
    assert (studies["s"].exclude, studies["s"].r2, studies["s"].label, studies["t"].selection) == (
        ("no", "a"),
        0.01,
        "Hägg",
        None,
    )


def test_a_studys_own_settings_win(load):
    project = load(CLEAN, clump={"r2": "1e-3", "kb": 500})
    assert [(it.r2, it.kb) for it in project.specifications.values()] == [
        (0.01, 500),
        (0.001, 500),
    ]


@pytest.mark.slow
def test_a_faulty_configuration_stops_snakemake_before_any_job(load, tmp_path):
    load()
    assert "`clmp`" in snakemake(tmp_path, "--config", "clmp=1", ok=False)
    assert not (tmp_path / "logs").exists()


def test_init_overwrites_nothing(cli, tmp_path):
    (tmp_path / "Snakefile").write_text("mine")
    assert "already exists" in cli("init", tmp_path, ok=False)[1]
    assert [file.read_text() for file in tmp_path.iterdir()] == ["mine"]


def problems_of(load, **given):
    with pytest.raises(InputError) as caught:
        load(**given)
    return str(caught.value).split("\n- ")[1:] or [str(caught.value)]


def test_every_problem_is_listed_once(load):
    problems = problems_of(
        load,
        studies="study\tselection\texposure\toutcom\tpanel\tr2\n"
        "s\ta\tx\ty\teast\nt\taa\tldll\tcad\t\t7\ns\ta\tldl\tcad\n",
        datasets=DATASETS + "x: {pth: x}\ny: {path: y, n: few, scal: odds}\na: {path: b}\n",
        clump={"r2": 2, "kb": 0},
        palindromes=3,
        panels={"east": {"pat": "p"}},
    )
    words = ["`clump.r2`", "`clump.kb`", "`palindromes`", "`panels.east.pat`", "`pth`", "`n`"]
    words += ["`scal`", "twice", "'outcom'", "'aa'", "'ldll'", "`r2`", "repeats"]
    assert [sum(word in problem for problem in problems) for word in words] == [1] * len(words)
    assert len(problems) == len(words)


@pytest.mark.parametrize(
    "given",
    [
        {"datasets": "a: [\n"},
        {"datasets": ""},
        {"studies": "s\ta\tldl\tcad\n"},
        {"format_version": 2, "setting_of_format_2": 1},
        {"panels": 5, "studies": HEADER.replace("exclude", "panel") + "s\ta\tldl\tcad\teast\n"},
        {"panels": {"a b": {"path": "p"}}},
        {"download": {"timout": 1}},
    ],
)
def test_what_follows_from_a_problem_is_not_another(load, given):
    assert len(problems_of(load, **given)) == 1


@pytest.mark.parametrize("written", ["10.000", "10,000", "10 000", "10000.0"])
def test_a_point_in_a_count_marks_thousands(load, written):
    studies = f"study;selection;exposure;outcome;r2;kb\ns;a;ldl;cad;0,001;{written}\n"
    project = load(studies, DATASETS + f"  n: {written}\n", clump={"kb": written})
    found = project.rows["s"].kb, project.datasets["no"]["n"], project.settings["clump"]["kb"]
    assert found == (10_000,) * 3


def test_a_row_or_the_settings_may_name_a_matrix_of_correlations(load, tmp_path):
    (tmp_path / "r,1.csv").write_text(",cad,ldl,a\ncad,1,0.2,0.3\nldl,0.2,1,0.1\na,0.3,0.1,1\n")
    header = HEADER.replace("exclude", "error_correlation")
    rows = "both\tNA\tldl,a\tcad\tr,1.csv\none\tNA\ta\tcad\nown\tNA\ta\tcad\t0\n"
    found = load(header + rows, error_correlation="r,1.csv").specifications
    assert found["both"].error_correlation == ((1, 0.1, 0.2), (0.1, 1, 0.3), (0.2, 0.3, 1))
    assert [found[name].stated_correlation(0, 1) for name in ("one", "own")] == [0.3, 0]
    with pytest.raises(InputError, match=r"r,1\.csv: has no row for 'no'"):
        load(header + "s\tNA\tno\tcad\tr,1.csv\n")
