STUDY_FIGURES = expand(
    "results/{{route}}/figures/studies/{{study}}/{name}", name=outputs.STUDY_FIGURES
)


ruleorder: multivariable_figures > study_figures


rule study_figures:
    """Draw one study's forest, diagnostic, scatter, funnel and influence plots."""
    input:
        inputs_of(tasks.DrawRow),
    output:
        diagnostics_png=report(
            "results/{route}/figures/studies/{study}/diagnostics.png",
            caption="../report/figure.rst",
            category="{route}",
            subcategory="Studies",
            labels={"study": "{study}", "figure": "diagnostics"},
        ),
        diagnostics_pdf="results/{route}/figures/studies/{study}/diagnostics.pdf",
        sensitivity_png=report(
            "results/{route}/figures/studies/{study}/sensitivity.png",
            caption="../report/figure.rst",
            category="{route}",
            subcategory="Studies",
            labels={"study": "{study}", "figure": "sensitivity"},
        ),
        sensitivity_pdf="results/{route}/figures/studies/{study}/sensitivity.pdf",
        others=STUDY_FIGURES,
        record=tasks.DrawRow.record,
    log:
        "logs/{route}/study_figures/{study}.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=growing(1000),
        runtime=growing(5),
    params:
        job=job_of(tasks.DrawRow),
        caption=f"Diagnostics: {CAPTIONS['diagnostics']} Sensitivity: {CAPTIONS['sensitivity']}",
    script:
        "../../scripts/draw_figures.py"


rule multivariable_figures:
    """Draw a multivariable study's forest, scatter, funnel, residual and influence plots."""
    input:
        inputs_of(tasks.DrawRow),
    output:
        others=STUDY_FIGURES,
        record=tasks.DrawRow.record,
    log:
        "logs/{route}/study_figures/{study}.log",
    wildcard_constraints:
        route="gwas|demo",
        study=MULTIVARIABLE,
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=growing(1000),
        runtime=growing(5),
    params:
        job=job_of(tasks.DrawRow),
    script:
        "../../scripts/draw_figures.py"


rule volcano_figure:
    """Draw each member's estimate against its p-value."""
    input:
        inputs_of(tasks.DrawScreen),
    output:
        png=report(
            "results/{route}/figures/screens/{study}/volcano.png",
            caption="../report/figure.rst",
            category="{route}",
            subcategory="Screens",
            labels={"screen": "{study}"},
        ),
        pdf="results/{route}/figures/screens/{study}/volcano.pdf",
        record=tasks.DrawScreen.record,
    log:
        "logs/{route}/volcano_figure/{study}.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=growing(1000),
        runtime=growing(5),
    params:
        job=job_of(tasks.DrawScreen),
        caption=CAPTIONS["volcano"],
    script:
        "../../scripts/draw_figures.py"


rule overview_figure:
    """Draw the forest plot of every study."""
    input:
        inputs_of(tasks.DrawOverview),
    output:
        png=report(
            "results/{route}/figures/overview.png",
            caption="../report/figure.rst",
            category="{route}",
            subcategory="Figures",
            labels={"figure": "overview"},
        ),
        pdf="results/{route}/figures/overview.pdf",
        record=tasks.DrawOverview.record,
    log:
        "logs/{route}/overview_figure.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=growing(1500),
        runtime=growing(10),
    params:
        job=job_of(tasks.DrawOverview),
        caption=CAPTIONS["overview"],
    script:
        "../../scripts/overview_figure.py"


rule ld_score_figure:
    """Draw the intercepts and genetic correlations."""
    input:
        inputs_of(tasks.DrawLdScores),
    output:
        png=report(
            "results/{route}/figures/ld_score.png",
            caption="../report/figure.rst",
            category="{route}",
            subcategory="Figures",
            labels={"figure": "ld_score"},
        ),
        pdf="results/{route}/figures/ld_score.pdf",
        record=tasks.DrawLdScores.record,
    log:
        "logs/{route}/ld_score_figure.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=growing(1000),
        runtime=growing(5),
    params:
        job=job_of(tasks.DrawLdScores),
        caption=CAPTIONS["ld_score"],
    script:
        "../../scripts/ld_score_figure.py"


rule tables:
    """Write the tables that every project gets."""
    input:
        inputs_of(tasks.WriteTables),
    output:
        tsv=report(
            expand("results/{{route}}/tables/{name}.tsv", name=outputs.GENERAL_TABLES),
            caption="../report/table.rst",
            category="{route}",
            subcategory="Tables",
        ),
        tex=expand("results/{{route}}/tables/{name}.tex", name=outputs.GENERAL_TABLES),
        record=tasks.WriteTables.record,
    log:
        "logs/{route}/tables.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=growing(1000),
        runtime=growing(10),
    params:
        job=job_of(tasks.WriteTables),
    script:
        "../../scripts/tables.py"


rule supplement:
    """Write a workbook of supplementary tables, and a checklist."""
    input:
        inputs_of(tasks.WriteSupplement),
    output:
        workbook="results/{route}/supplement.xlsx",
        checklist="results/{route}/strobe_mr.tsv",
        record=tasks.WriteSupplement.record,
    log:
        "logs/{route}/supplement.log",
    priority: 1  # It is the longest of the summaries.
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=growing(1500),
        runtime=growing(10),
    params:
        job=job_of(tasks.WriteSupplement),
    script:
        "../../scripts/supplement.py"


rule report_page:
    """Gather everything into one page."""
    input:
        inputs_of(tasks.WriteReport),
    output:
        html=report(
            "results/{route}/report.html",
            caption="../report/page.rst",
            category="{route}",
            subcategory="Report",
        ),
        record=tasks.WriteReport.record,
    log:
        "logs/{route}/report_page.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=growing(1500),
        runtime=growing(10),
    params:
        job=job_of(tasks.WriteReport),
    script:
        "../../scripts/report_page.py"
