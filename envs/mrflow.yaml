# The versions of requirements.lock. Install mrflow into it with `pip install --no-deps .`
channels:
  - conda-forge
  - bioconda
  - nodefaults
dependencies:
  - python=3.11
  - pip
  - python-isal=1.9.1
  - jinja2=3.1.6
  - jsonschema=4.26.0
  - matplotlib-base=3.11.2
  - msgspec=0.22.0
  - numba=0.68.1
  - numpy=2.4.6
  - openpyxl=3.1.5
  - pandas=3.1.2
  - pgenlib=0.95.1
  - polars=2.2.0
  - pyarrow=26.0.1
  - pysam=0.24.1
  - pyyaml=6.0.5
  - rdata=1.1.0
  - requests=2.34.2
  - scipy=1.17.1
  - snakemake-minimal=9.27.1
  - snakemake-executor-plugin-slurm=2.8.0
  - urllib3=2.8.1
  - xlsxwriter=3.3.6
