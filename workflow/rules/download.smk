rule check_addresses:
    """Ask for all of a route's files at once, so that a dead address is known in seconds."""
    input:
        inputs_of(tasks.CheckAddresses),
    output:
        dead="resources/{route}/addresses.json",
        record=tasks.CheckAddresses.record,
    log:
        "logs/{route}/check_addresses.log",
    priority: 1
    localrule: True
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=growing(500),
        runtime=growing(10),
    params:
        job=job_of(tasks.CheckAddresses),
    script:
        "../../scripts/check_addresses.py"


rule fetch:
    """Link to a whole, verified file. Running it again reuses that file."""
    input:
        inputs_of(tasks.Fetch),
    output:
        link="resources/downloads/{key}/link",
        record=tasks.Fetch.record,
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
        job=job_of(tasks.Fetch),
    script:
        "../../scripts/fetch.py"


rule catalog_chain:
    """Fetch a chain file if a Catalog file proves to be on another build, with no rsIDs."""
    input:
        inputs_of(tasks.CatalogChain),
    output:
        chain="resources/{route}/chains/{dataset}/to_{build}.chain",
        record=tasks.CatalogChain.record,
    log:
        "logs/{route}/catalog_chain/{dataset}/{build}.log",
    localrule: True
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=growing(500),
        runtime=growing(30),
    params:
        job=job_of(tasks.CatalogChain),
    script:
        "../../scripts/catalog_chain.py"
