"""The paper's studies, settings, tables and figures by name. The workflow plans from this."""

LIPIDS = ("ldl", "hdl", "tg")
GROUPS = {
    "bmi": ("bmi_cad", "bmi_is"),
    **{
        f"lipids_{outcome}{kind}": tuple(f"{lipid}_{outcome}{kind}" for lipid in LIPIDS)
        for outcome in ("cad", "mi")
        for kind in ("", "_restricted")
    },
}
TITLES = {
    "bmi": "BMI on CAD and ischemic stroke",
    "lipids_cad": "Lipids on CAD, unrestricted instruments",
    "lipids_cad_restricted": "Lipids on CAD, restricted instruments",
    "lipids_mi": "Lipids on MI (UK Biobank), unrestricted instruments",
    "lipids_mi_restricted": "Lipids on MI (UK Biobank), restricted instruments",
}
STUDIES = ("cad_cad", *(study for group in GROUPS.values() for study in group))
CETP_STUDIES = ("hdl_cad", "hdl_mi")
LEFT_OUT = "left_out.tsv"  # A deposited study keeps here the instruments that the paper left out.
SIMULATED_STUDY = "ldl_cad_restricted"
SIMULATION_SETTINGS = ("NOO", "ALL", "STR", "WKS", "NUL", "EXP")
REPLICATES_PER_JOB = 500

TABLES = (
    "simulation",
    "cad_cad",
    "bmi",
    "lipids",
    "hdl_cetp",
    *(f"detailed_{group}" for group in GROUPS),
)
FIGURES = {
    "signal_strength": (
        "The summed squared effects of the instruments that pass each selection threshold, less "
        "their noise, with a 95% band. Weak instruments, right of the dotted line, add much of "
        "the signal."
    ),
    "prior_fit": "The spike-and-slab prior against the exposure z-scores, and how it shrinks each "
    "one.",
    **{f"diagnostics_{group}": f"Diagnostics. {title}." for group, title in TITLES.items()},
}
