# A study gets its instruments in one of four ways. The same job then runs every estimator and
# check on them, since starting a process costs more than a small study does.
MULTIVARIABLE = one_of(
    name
    for design in (PROJECT, exit_on_mistake(demo_design, PROJECT))
    for name in design.rows_of(StudyKind.MULTIVARIABLE)
)
READY = one_of(name for name, row in PROJECT.rows.items() if row.instruments)


ruleorder: multivariable_study > ready_instruments > select_instruments


rule select_instruments:
    """Intersect, harmonise, exclude and clump. Measure and allow for overlap. Then estimate."""
    input:
        inputs_of(tasks.AnalyseStudy),
    output:
        result_files(StudyKind.UNIVARIABLE),
        record=tasks.AnalyseStudy.record,
    log:
        "logs/{route}/instruments/{study}.log",
    wildcard_constraints:
        route="gwas|demo",
    conda:
        ENVIRONMENT
    threads: threads_of(tasks.AnalyseStudy)
    resources:
        mem_mb=growing(8000),
        runtime=growing(15),
    params:
        job=job_of(tasks.AnalyseStudy),
    script:
        "../../scripts/analyse_study.py"


rule ready_instruments:
    """Check a study's own table of harmonised, clumped instruments. Then estimate."""
    input:
        inputs_of(tasks.AnalyseStudy),
    output:
        result_files(StudyKind.UNIVARIABLE),
        record=tasks.AnalyseStudy.record,
    log:
        "logs/{route}/instruments/{study}.log",
    wildcard_constraints:
        route="gwas",
        study=READY,
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=growing(1000),
        runtime=growing(10),
    params:
        job=job_of(tasks.AnalyseStudy),
    script:
        "../../scripts/analyse_study.py"


rule multivariable_study:
    """Measure overlap, select for every exposure at once, and estimate their direct effects."""
    input:
        inputs_of(tasks.AnalyseStudy),
    output:
        result_files(StudyKind.MULTIVARIABLE),
        record=tasks.AnalyseStudy.record,
    log:
        "logs/{route}/instruments/{study}.log",
    wildcard_constraints:
        route="gwas|demo",
        study=MULTIVARIABLE,
    conda:
        ENVIRONMENT
    threads: threads_of(tasks.AnalyseStudy)
    resources:
        mem_mb=growing(8000),
        runtime=growing(30),
    params:
        job=job_of(tasks.AnalyseStudy),
    script:
        "../../scripts/analyse_study.py"


rule deposited_instruments:
    """Take a study's instruments from the authors' deposit. Then estimate."""
    input:
        inputs_of(paper_tasks.AnalyseDeposit),
    output:
        result_files(StudyKind.UNIVARIABLE),
        left_out=f"results/{{route}}/studies/{{study}}/{catalogue.LEFT_OUT}",
        record=paper_tasks.AnalyseDeposit.record,
    log:
        "logs/{route}/instruments/{study}.log",
    wildcard_constraints:
        route="published",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=growing(1000),
        runtime=growing(10),
    params:
        job=job_of(paper_tasks.AnalyseDeposit),
    script:
        "../../scripts/deposited_instruments.py"
