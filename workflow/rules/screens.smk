# A screen analyses each member of a family as studies.smk does a study, many to a job.


rule parse_family:
    """Parse and check a file of many traits, for as long as its screens need it."""
    input:
        inputs_of(tasks.ParseFamily),
    output:
        table=temp("resources/{route}/families/{dataset}.arrow"),
        record=tasks.ParseFamily.record,
    log:
        "logs/{route}/parse_family/{dataset}.log",
    conda:
        ENVIRONMENT
    threads: threads_of(tasks.ParseFamily)
    resources:
        mem_mb=growing(2000),
        runtime=growing(30),
    params:
        job=job_of(tasks.ParseFamily),
    script:
        "../../scripts/parse_family.py"


rule screen_batch:
    """Analyse some of a screen's members. Those that are as in an earlier run are not run again."""
    input:
        inputs_of(tasks.ScreenBatch),
    output:
        members="resources/{route}/screens/{study}/{batch}.jsonl",
        record=tasks.ScreenBatch.record,
    log:
        "logs/{route}/screen/{study}.{batch}.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=growing(4000),
        runtime=growing(60),
    params:
        job=job_of(tasks.ScreenBatch),
    script:
        "../../scripts/screen_batch.py"


rule gather_screen:
    """Stack a screen's members, and give each its q-value."""
    input:
        inputs_of(tasks.GatherScreen),
    output:
        result_files(StudyKind.SCREEN),
        record=tasks.GatherScreen.record,
    log:
        "logs/{route}/gather_screen/{study}.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=growing(2000),
        runtime=growing(10),
    params:
        job=job_of(tasks.GatherScreen),
    script:
        "../../scripts/gather_screen.py"
