format_version: 1
panel: {path: panel}
clump: {r2: 0.01, kb: 10000}
