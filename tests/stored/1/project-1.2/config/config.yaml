format_version: 1
panel: {path: data/panel}
resamples: 50
extra_methods: [cml, contamination_mixture]
coloc: {p12: 5.0e-6}
