"""PLINK 1.9 as the reference for clumping."""

from support import program, run


def plink_leads(folder, source, p_values, *, r2, kb=10_000):
    out = folder / "plink"
    options = ["--clump-p1", 1, "--clump-p2", 1, "--clump-r2", r2, "--clump-kb", kb]
    run(
        program("plink1.9"),
        "--memory",
        256,
        "--threads",
        1,
        *source,
        "--silent",
        "--clump",
        p_values,
        *options,
        "--out",
        out,
    )
    lines = out.with_suffix(".clumped").read_text().splitlines()[1:]
    return {line.split()[2] for line in lines if line.strip()}
