format_version: 1
panel: {path: data/panel}
resamples: 200
