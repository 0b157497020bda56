"""The columns and types of the result tables that only the paper's project has."""

from mrflow.schemas import COUNT, NUMBER, TEXT, schema

CETP = schema(
    ("study instruments cetp variant", TEXT), ("n_snps", COUNT), ("beta se ci_low ci_high", NUMBER)
)
REPLICATES = schema(
    ("setting method", TEXT), ("replicate n_snps", COUNT), ("truth beta ci_low ci_high", NUMBER)
)
SIMULATION = schema(
    ("setting method", TEXT),
    ("mean rmse coverage power mean_mcse rmse_mcse coverage_mcse power_mcse truth", NUMBER),
    ("n_snps replicates failed", COUNT),
)
SCORECARD = schema(
    ("table study instruments method quantity printed", TEXT),
    ("computed", NUMBER),
    ("verdict note", TEXT),
    ("tolerance difference_in_se", NUMBER),
)
