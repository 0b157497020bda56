rule fetch:
    """Link to a whole, verified file. Running it again reuses that file."""
    output:
        link="resources/downloads/{key}/link",
    log:
        "logs/download/{key}.log",
    localrule: True
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=growing(500),
        runtime=growing(240),
    params:
        checksums=checksums,
    script:
        "../../scripts/fetch.py"
