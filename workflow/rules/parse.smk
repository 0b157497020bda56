rule parse_rsids:
    """Parse a variant file, for a GWAS that has no rsIDs."""
    input:
        inputs_of(tasks.ParseRsids),
    output:
        table="resources/{route}/rsids/{dataset}.arrow",
        record=tasks.ParseRsids.record,
    log:
        "logs/{route}/parse_rsids/{dataset}.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=growing(1000),
        runtime=growing(10),
    params:
        job=job_of(tasks.ParseRsids),
    script:
        "../../scripts/parse_rsids.py"


rule parse_gwas:
    """Parse, check and store one GWAS."""
    input:
        inputs_of(tasks.ParseGwas),
    output:
        table="resources/{route}/sumstats/{dataset}.arrow",
        record=tasks.ParseGwas.record,
    log:
        "logs/{route}/parse_gwas/{dataset}.log",
    conda:
        ENVIRONMENT
    threads: threads_beside_others(tasks.ParseGwas)
    resources:
        mem_mb=growing(1500),
        runtime=growing(10),
    params:
        job=job_of(tasks.ParseGwas),
    script:
        "../../scripts/parse_gwas.py"


rule parse_panel:
    """Parse and store one LD panel."""
    input:
        inputs_of(tasks.ParsePanel),
    output:
        variants="resources/{route}/panels/{panel}/variants.arrow",
        genotypes="resources/{route}/panels/{panel}/genotypes.bin",
        record=tasks.ParsePanel.record,
    log:
        "logs/{route}/parse_panel/{panel}.log",
    priority: 1  # Its LD scores can then be computed while the GWAS are parsed.
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=growing(1000),
        runtime=growing(30),
    params:
        job=job_of(tasks.ParsePanel),
    script:
        "../../scripts/parse_panel.py"


rule ld_scores:
    """Store the LD scores of a panel's variants: those of the setting, or else its own."""
    input:
        inputs_of(tasks.ScorePanel),
    output:
        scores="resources/{route}/panels/{panel}/ld_scores.arrow",
        record=tasks.ScorePanel.record,
    log:
        "logs/{route}/ld_scores/{panel}.log",
    priority: 1
    conda:
        ENVIRONMENT
    threads: threads_beside_others(tasks.ScorePanel)
    resources:
        mem_mb=growing(2000),
        runtime=growing(30),
    params:
        job=job_of(tasks.ScorePanel),
    script:
        "../../scripts/ld_scores.py"
