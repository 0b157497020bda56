# Snakemake applies this profile by itself.
rerun-incomplete: true  # A job that was killed is simply run again.
keep-going: true  # And it does not hold up the others.

# With hundreds of studies, weighing every ready job would take longer than running one.
# On a machine with more cores, mrflow raises the sample to their number.
scheduler: greedy
scheduler-subsample: 30
