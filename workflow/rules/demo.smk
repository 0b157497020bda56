rule simulate_reference:
    """Simulate the LD panel, the LD scores and the UK Biobank variant file."""
    input:
        inputs_of(demo_tasks.SimulateReference),
    output:
        panel="resources/demo/simulated/1kg.v3.tgz",
        scores="resources/demo/simulated/eur_w_ld_chr.tar.gz",
        variants="resources/demo/simulated/variants.tsv.bgz",
        record=demo_tasks.SimulateReference.record,
    log:
        "logs/demo/simulate_reference.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=growing(1000),
        runtime=growing(10),
    params:
        job=job_of(demo_tasks.SimulateReference),
    script:
        "../../scripts/simulate_reference.py"


rule simulate_screens:
    """Simulate the practice files of docs/screens.md. The others lie beside this one."""
    input:
        inputs_of(demo_tasks.SimulateScreens),
    output:
        proteins="resources/demo/screens/proteins.tsv",
        record=demo_tasks.SimulateScreens.record,
    log:
        "logs/demo/simulate_screens.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=growing(1000),
        runtime=growing(10),
    params:
        job=job_of(demo_tasks.SimulateScreens),
    script:
        "../../scripts/simulate_screens.py"


rule simulate_gwas:
    """Simulate one GWAS in its real counterpart's layout and archive."""
    input:
        inputs_of(demo_tasks.SimulateGwas),
    output:
        gwas="resources/demo/simulated/{dataset}/{file}",
        record=demo_tasks.SimulateGwas.record,
    log:
        "logs/demo/simulate_gwas/{dataset}/{file}.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=growing(1000),
        runtime=growing(10),
    params:
        job=job_of(demo_tasks.SimulateGwas),
    script:
        "../../scripts/simulate_gwas.py"


rule truth:
    """List the effects that the demo simulates."""
    input:
        inputs_of(demo_tasks.WriteTruth),
    output:
        table="results/demo/truth.tsv",
        record=demo_tasks.WriteTruth.record,
    log:
        "logs/demo/truth.log",
    localrule: True
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=growing(500),
        runtime=growing(5),
    params:
        job=job_of(demo_tasks.WriteTruth),
    script:
        "../../scripts/truth.py"
