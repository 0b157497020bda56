"""Rows of the design that name several exposures."""

import pytest

from mrflow.errors import MrflowError
from mrflow.project.project import Project


@pytest.mark.parametrize(
    ("cells", "words"),
    [
        ("a,b\ta\ty", "several selection GWAS, but one exposure"),
        ("NA\ta,y\ty", "an exposure that is its outcome"),
        ("NA\ta,c\ty", "'c'"),
    ],
)
def test_a_row_that_cannot_work_is_explained(tmp_path, cells, words):
    (datasets := tmp_path / "datasets.yaml").write_text(
        "".join(f"{it}: {{path: x}}\n" for it in "aby")
    )
    (studies := tmp_path / "studies.tsv").write_text(
        f"study\tselection\texposure\toutcome\ns\t{cells}\n"
    )
    with pytest.raises(MrflowError, match=words):
        Project.load({"datasets": str(datasets), "studies": str(studies)})


def project_of(folder, cells, **settings):
    entries = "a: {path: x}\nb: {path: x}\n"
    entries += "y: {path: x, scale: log_odds}\nz: {path: x, scale: continuous}\n"
    (datasets := folder / "datasets.yaml").write_text(entries)
    row = {"study": "s", "selection": "", "exposure": "a", "outcome": "y"} | cells
    (studies := folder / "studies.tsv").write_text("\t".join(row) + "\n" + "\t".join(row.values()))
    return Project.load({"datasets": str(datasets), "studies": str(studies), **settings})


@pytest.mark.parametrize(
    ("cells", "words"),
    [
        ({"outcome": "y,z"}, "whose `scale` differs"),
        ({"mediator": "y"}, "a mediator that is its exposure or outcome"),
        ({"mediator": "z", "exposure": "a,b"}, "with one exposure"),
        ({"per": "0"}, "It cannot be 0"),
        ({"per": "1,000"}, "not of type 'number'"),
        ({"primary": "egger"}, "cannot be 'egger'"),
    ],
)
def test_a_faulty_choice_is_explained(tmp_path, cells, words):
    with pytest.raises(MrflowError, match=words):
        project_of(tmp_path, cells)


def test_a_cell_overrides_its_setting(tmp_path):
    cells = {"per": "−38,7", "primary": "IVW", "exclude_p": "0,2", "outcome": "Y; b"}
    project = project_of(tmp_path, cells, per=2, extra_methods=["cml"])
    found = project.specifications["s"]
    assert (found.primary, found.exclude_p, found.pooled_outcomes) == ("ivw", 0.2, ("y", "b"))
    assert (project.presentation("s").per, found.extra_methods) == (-38.7, ("cml",))
    with pytest.raises(MrflowError, match="not one of the extra methods"):
        project_of(tmp_path, {}, extra_methods=["mixture"])
