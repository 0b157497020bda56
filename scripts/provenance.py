from mrflow.runtime import start_job

start_job(snakemake.log[0], snakemake.threads)

import json
from pathlib import Path

from mrflow.files.atomic import write_text
from mrflow.report.provenance import record

facts = record(map(Path, snakemake.input), snakemake.params.settings)
write_text(Path(snakemake.output.record), json.dumps(facts, indent=2) + "\n")
