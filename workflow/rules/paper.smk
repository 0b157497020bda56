rule simulate:
    """Run one batch of replicates of one setting of the paper's simulation."""
    input:
        inputs_of(paper_tasks.Simulate),
    output:
        table="results/{route}/simulation/{setting}/{start}-{stop}.tsv",
        record=paper_tasks.Simulate.record,
    log:
        "logs/{route}/simulate/{setting}/{start}-{stop}.log",
    wildcard_constraints:
        start=r"\d+",
        stop=r"\d+",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=growing(1000),
        runtime=growing(10),
    params:
        job=job_of(paper_tasks.Simulate),
    script:
        "../../scripts/simulate.py"


rule summarise_simulation:
    """Give its mean, RMSE, coverage and power, with Monte Carlo errors."""
    input:
        inputs_of(paper_tasks.SummariseSimulation),
    output:
        table="results/{route}/simulation.tsv",
        record=paper_tasks.SummariseSimulation.record,
    log:
        "logs/{route}/summarise_simulation.log",
    localrule: True
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=growing(500),
        runtime=growing(5),
    params:
        job=job_of(paper_tasks.SummariseSimulation),
    script:
        "../../scripts/summarise_simulation.py"


rule compare_cetp:
    """Fit the HDL studies with and without the CETP variant."""
    input:
        inputs_of(paper_tasks.CompareCetp),
    output:
        table="results/{route}/cetp.tsv",
        record=paper_tasks.CompareCetp.record,
    log:
        "logs/{route}/compare_cetp.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=growing(1000),
        runtime=growing(5),
    params:
        job=job_of(paper_tasks.CompareCetp),
    script:
        "../../scripts/compare_cetp.py"


rule scorecard:
    """Set every number that the paper computed beside mrflow's."""
    input:
        inputs_of(paper_tasks.Score),
    output:
        table=report(
            "results/{route}/scorecard.tsv",
            caption="../report/scorecard.rst",
            category="{route}",
            subcategory="Report",
        ),
        record=paper_tasks.Score.record,
    log:
        "logs/{route}/scorecard.log",
    wildcard_constraints:
        route="gwas|published",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=growing(1000),
        runtime=growing(5),
    params:
        job=job_of(paper_tasks.Score),
    script:
        "../../scripts/scorecard.py"


rule paper_tables:
    """Write the paper's own tables, and what they add to the page."""
    input:
        inputs_of(paper_tasks.WritePaperTables),
    output:
        tsv=report(
            expand("results/{{route}}/tables/{name}.tsv", name=catalogue.TABLES),
            caption="../report/table.rst",
            category="{route}",
            subcategory="Tables",
        ),
        tex=expand("results/{{route}}/tables/{name}.tex", name=catalogue.TABLES),
        additions="resources/{route}/paper.json",
        record=paper_tasks.WritePaperTables.record,
    log:
        "logs/{route}/paper_tables.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=growing(1000),
        runtime=growing(5),
    params:
        job=job_of(paper_tasks.WritePaperTables),
    script:
        "../../scripts/paper_tables.py"


rule paper_figures:
    """Draw the paper's own figures."""
    input:
        inputs_of(paper_tasks.DrawPaperFigures),
    output:
        png=report(
            expand("results/{{route}}/figures/{name}.png", name=catalogue.FIGURES),
            caption="../report/paper_figure.rst",
            category="{route}",
            subcategory="Figures",
        ),
        pdf=expand("results/{{route}}/figures/{name}.pdf", name=catalogue.FIGURES),
        record=paper_tasks.DrawPaperFigures.record,
    log:
        "logs/{route}/paper_figures.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=growing(1500),
        runtime=growing(10),
    params:
        job=job_of(paper_tasks.DrawPaperFigures),
    script:
        "../../scripts/paper_figures.py"
