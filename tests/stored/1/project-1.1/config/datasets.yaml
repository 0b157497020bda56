s: {path: data/s.tsv.gz, n: 50000}
x: {path: data/x.tsv.gz, label: Exposure, unit: SD}
y: {url: "http://127.0.0.1:18765/y.tsv.gz", label: Outcome, scale: log_odds}
p2: {path: data/many.tsv.gz, where: {protein: P2}}
many: {path: data/many.tsv.gz, traits: protein}
each: {path: "data/each/{trait}.tsv.gz"}
