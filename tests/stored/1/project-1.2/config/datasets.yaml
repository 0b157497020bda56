x: {path: data/x.tsv.gz, label: Exposure, unit: SD}
y: {path: data/y.tsv.gz, label: Outcome, scale: log_odds}
again: {path: data/each/t1.tsv.gz, scale: log_odds}
p2: {path: data/many.tsv.gz, where: {protein: P2}}
many: {path: data/many.tsv.gz, traits: protein}
