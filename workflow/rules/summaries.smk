rule stack_tables:
    """Stack one table of every row, such as its estimates, its verdicts or its colocalisation."""
    input:
        inputs_of(tasks.StackTables),
    output:
        table="results/{route}/{table}.tsv",
        record=tasks.StackTables.record,
    log:
        "logs/{route}/stack_tables/{table}.log",
    wildcard_constraints:
        table=one_of(outputs.STACKED),
    localrule: True
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=growing(500),
        runtime=growing(5),
    params:
        job=job_of(tasks.StackTables),
    script:
        "../../scripts/stack_tables.py"


rule ld_score_regression:
    """List sample overlap and genetic correlation: of the studies' pairs, or else of all pairs."""
    input:
        inputs_of(tasks.RegressPairs),
    output:
        table="results/{route}/ldsc.tsv",
        record=tasks.RegressPairs.record,
    log:
        "logs/{route}/ld_score_regression.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=growing(4000),
        runtime=growing(30),
    params:
        job=job_of(tasks.RegressPairs),
    script:
        "../../scripts/ld_score_regression.py"


rule warnings:
    """Put the findings of every row into words."""
    input:
        inputs_of(tasks.GatherWarnings),
    output:
        table="results/{route}/warnings.tsv",
        record=tasks.GatherWarnings.record,
    log:
        "logs/{route}/warnings.log",
    priority: 1  # The other summaries wait for it.
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=growing(1000),
        runtime=growing(10),
    params:
        job=job_of(tasks.GatherWarnings),
    script:
        "../../scripts/gather_warnings.py"


rule provenance:
    """Gather the dates, versions, settings and checksums that the jobs recorded."""
    input:
        inputs_of(tasks.WriteProvenance),
    output:
        provenance="results/{route}/provenance.json",
        record=tasks.WriteProvenance.record,
    log:
        "logs/{route}/provenance.log",
    priority: 1  # The other summaries wait for it.
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=growing(500),
        runtime=growing(30),
    params:
        job=job_of(tasks.WriteProvenance),
    script:
        "../../scripts/provenance.py"


rule finish:
    """Say what a target found, and set leftovers aside. Fail if any file could not be used."""
    input:
        inputs_of(tasks.Finish),
    output:
        summary="resources/finished/{target}.txt",
        record=tasks.Finish.record,
    log:
        "logs/finish/{target}.log",
    wildcard_constraints:
        target="all|gwas|published|demo|download",
    retries: 0
    localrule: True
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=growing(500),
        runtime=growing(5),
    params:
        job=job_of(tasks.Finish),
    script:
        "../../scripts/finish.py"
