"""Every job that a project could run, with its files and task. It needs no Snakemake."""
