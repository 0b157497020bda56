rule estimate:
    """Run every estimator on all, significant and non-significant instruments."""
    input:
        instruments=rules.select_instruments.output.instruments,
        funnel=rules.select_instruments.output.funnel,
    output:
        estimates="results/{route}/studies/{study}/estimates.tsv",
        priors="results/{route}/studies/{study}/priors.tsv",
    log:
        "logs/{route}/estimate/{study}.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=growing(1000),
        runtime=growing(5),
    params:
        options={key: SETTINGS[key] for key in ("tukey", "resamples", "seed")},
        code=code_fingerprint("estimators", "analysis"),
    script:
        "../../scripts/estimate.py"


rule gather_estimates:
    """Stack the estimates of every study."""
    input:
        each_study("estimates.tsv"),
    output:
        table="results/{route}/estimates.tsv",
    log:
        "logs/{route}/gather_estimates.log",
    localrule: True
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=growing(500),
        runtime=growing(5),
    script:
        "../../scripts/gather_estimates.py"
