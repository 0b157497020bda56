"""The simulation's four metrics, with Monte Carlo errors (Morris, White and Crowther 2019)."""

import polars as pl


def summarise(replicates: pl.DataFrame) -> pl.DataFrame:
    """Over the replicates that gave an estimate. `failed` counts the others."""
    beta, truth, low, high = map(pl.col, ("beta", "truth", "ci_low", "ci_high"))
    n, squared_error = beta.count(), (beta - truth) ** 2
    shares = {
        "coverage": ((low <= truth) & (truth <= high)).mean(),
        "power": ((low > 0) | (high < 0)).mean(),
    }
    table = (
        replicates.fill_nan(None)
        .group_by("setting", "method", maintain_order=True)
        .agg(
            mean=beta.mean(),
            rmse=squared_error.mean().sqrt(),
            **shares,
            mean_mcse=beta.std() / n.sqrt(),
            rmse_mcse=squared_error.std() / n.sqrt() / (2 * squared_error.mean().sqrt()),
            **{f"{name}_mcse": (share * (1 - share) / n).sqrt() for name, share in shares.items()},
            truth=truth.first(),
            n_snps=pl.col("n_snps").first(),
            replicates=n,
            failed=beta.null_count(),
        )
    )
    # The order of a parallel sum changes the last bits.
    return table.with_columns(pl.col(pl.Float64).round(12))
