from pathlib import Path

from snakemake.utils import min_version

min_version("9.27")

# Loaded from git, Snakemake resolves no include from a path that has no folder in it.
if getattr(workflow.included_stack[-1], "path", None) == "Snakefile":
    workflow.included_stack[-1].path = "./Snakefile"


if Path("config/config.yaml").exists():

    configfile: "config/config.yaml"


report: "workflow/report/workflow.rst"


include: "workflow/rules/common.smk"


rule all:
    default_target: True
    input:
        default_outputs,


rule gwas:
    input:
        route_outputs("gwas"),


rule published:
    input:
        route_outputs("published"),


rule demo:
    input:
        route_outputs("demo"),


rule download:
    input:
        downloads,


include: "workflow/rules/download.smk"
include: "workflow/rules/demo.smk"
include: "workflow/rules/parse.smk"
include: "workflow/rules/instruments.smk"
include: "workflow/rules/estimates.smk"
include: "workflow/rules/checks.smk"
include: "workflow/rules/report.smk"
include: "workflow/rules/paper.smk"


onstart:
    lift_local_rate_limit()
    require_downloads_reachable()
