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
