"""A project of one small study."""

from mrflow.demo.reference import write_plink
from support import run
from support.study import GENOME, ROLES, gwas, plain


def one_study(folder, **options):
    run("mrflow", "init", folder, **options)
    write_plink(GENOME, folder / "panel")
    for role in ROLES:
        plain(gwas(role)).write_csv(folder / f"{role}.csv")
    (folder / "config/config.yaml").write_text(f"panel: {{path: {folder}/panel}}\n")
    (folder / "config/datasets.yaml").write_text(
        "".join(f"{role}: {{path: {folder}/{role}.csv}}\n" for role in ROLES)
    )
    (folder / "config/studies.tsv").write_text(
        "study\tselection\texposure\toutcome\ns\tselection\texposure\toutcome\n"
    )
    return folder
