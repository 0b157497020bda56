"""A matrix of correlations is put in order by its labels, wherever it is given."""

import numpy as np
import pandas as pd
import pytest
from support import tsv
from support.study import INPUTS

import mrflow
from mrflow.errors import InputError
from mrflow.files.correlations import read_matrix

CASE = INPUTS / "labelled-correlation"
TABLE, MATRIX = (
    pd.read_table(CASE / "table.tsv"),
    pd.read_table(CASE / "intercepts.tsv", index_col=0),
)
RIGHT = pytest.approx([0.024, 0.489], abs=5e-4)


@pytest.mark.parametrize(
    "text",
    [
        "\tcad\tb\ta\ncad\t1\t0.3\t0.2\nb\t0.3\t1\t0.1\na\t0.2\t0.1\t1\n",
        "A B outcome\noutcome 0.2 0.3 1\nA 1 0.1 0.2\nB 0.1 1 0.3\n",
        "Intercepts\n\ntrait;a;b;cad\na;1;;\nb;0,1;1;\ncad;0,2;0,3;1\n",
        '"b","a","cad"\n1,0.1,0.3\n0.1,1,0.2\n0.3,0.2,1\n',
        ",a,b,x,cad\na,1,.1,0,.2\nb,.1,1,0,.3\nx,0,0,1,0\ncad,.2,.3,0,1\n",
    ],
)
def test_however_it_was_saved(tmp_path, text):
    (tmp_path / "m").write_text(text)
    expected = ((1, 0.1, 0.2), (0.1, 1, 0.3), (0.2, 0.3, 1))
    assert read_matrix(tmp_path / "m").for_traits(["a", "b"], "cad") == expected


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (",a,y\na,1,0.1\ny,0.2,1\n", "one correlation"),
        (",a,y\na,1.05,0.1\ny,0.1,1\n", "1.05 on its diagonal"),
        (",b,y\nb,1,0.1\ny,0.1,1\n", "no row for 'a'"),
        (",a,y\na,1,0.1\nz,0.1,1\n", "no row for 'outcome'"),
        (",a,y\na,1,0.1\na,0.1,1\n", "each trait once"),
        ("1,0.1\n0.1,1\n", "not a matrix"),
    ],
)
def test_refusals(tmp_path, text, cause):
    (tmp_path / "m").write_text(text)
    with pytest.raises(InputError, match=cause):
        read_matrix(tmp_path / "m").for_traits(["a"])


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::mrflow.MrflowWarning")
def test_every_interface_honours_the_labels(cli):
    in_order = MATRIX.loc[["ldl", "apob", "outcome"], ["ldl", "apob", "outcome"]].to_numpy()
    for given in (MATRIX, MATRIX.reset_index(), in_order, pd.DataFrame(in_order)):
        fits = mrflow.estimate(TABLE, correlation=given)
        assert fits.query("method == 'raps' and instruments == 'all'")["beta"].tolist() == RIGHT
    printed = tsv(cli("estimate", CASE / "table.tsv", "--correlation", CASE / "intercepts.tsv")[0])
    assert printed.filter(method="raps", instruments="all")["beta"].to_list() == RIGHT

    x, sx = TABLE[["beta_ldl", "beta_apob"]], TABLE[["se_ldl", "se_apob"]]
    for beta_x in (x, np.array(x)):
        fit = mrflow.raps_multivariable(
            beta_x, TABLE["beta_outcome"], sx, TABLE["se_outcome"], correlation=MATRIX
        )
        assert fit.beta.tolist() == RIGHT
