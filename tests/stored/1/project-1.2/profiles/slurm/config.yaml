# snakemake --profile profiles/slurm
# docs/clusters.md shows how to adapt this to a site.
executor: slurm
jobs: 100
cores: 2  # The most that one job or group asks for.
local-cores: 2  # Downloads, which run on the submitting host.
retries: 2  # Memory and run time grow with each attempt.
latency-wait: 60
rerun-incomplete: true
keep-going: true

# default-resources:
#   slurm_account: my_account
#   slurm_partition: short

# Jobs of a few seconds share a submission.
groups:
  ready_instruments: study
  deposited_instruments: study
  study_figures: study
  gather_screen: screen
  volcano_figure: screen
  warnings: summary
  overview_figure: summary
  ld_score_figure: summary
  provenance: summary
  report_page: summary
  supplement: summary
  tables: summary
  paper_tables: summary
  scorecard: summary
  simulate_gwas: simulated
group-components:
  summary: 3
  simulated: 13
