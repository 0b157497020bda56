usage:
  mandatory-flags:
    desc: Install the mrflow package beside Snakemake first, with `pip install` and this repository.
    flags: ""
  software-stack-deployment:
    conda: false
    apptainer: false
    apptainer+conda: false
  report: true
