$schema: https://json-schema.org/draft/2020-12/schema
description: Every row of the design table needs a study name.
type: object
required: [study]
additionalProperties: false
properties:
  study:
    type: string
    pattern: ^[A-Za-z0-9][A-Za-z0-9_.-]*$
    maxLength: 100
    description: The study's name, which may have letters, digits, `_`, `.` and `-`. Put any other text in `label`.
  selection: {type: string, description: "The dataset whose p-values choose the instruments. If it is empty, the exposure GWAS chooses them. A multivariable study may list several."}
  exposure: {type: string, description: "The exposure's dataset. Several, separated by commas, make the study multivariable."}
  outcome: {type: string, description: "The outcome's dataset. Several GWAS of one trait, separated by commas, are pooled."}
  mediator: {type: string, description: "The dataset of a mediator. The effect through it is estimated too."}
  exclude: {type: string, description: "Datasets, separated by commas, with which the instruments must not be associated."}
  published: {type: string, description: "For a study of Zhao et al., the name of its published instruments in deposits.yaml."}
  instruments: {type: string, description: "The path of a table of harmonised, clumped instruments, which is used in place of GWAS."}
  label: {type: string, description: The study's name in tables and figures.}
  panel: {type: string, description: "The name of an LD panel under `panels` in config.yaml."}
  r2: {type: number, exclusiveMinimum: 0, exclusiveMaximum: 1, description: "The clumping r², between 0 and 1."}
  kb: {type: integer, minimum: 1, maximum: 1000000, description: "The clumping window, in kilobases."}
  palindromes: {type: string, enum: [infer, same_strand, drop], description: "How A/T and C/G variants are aligned."}
  max_p: {type: number, exclusiveMinimum: 0, maximum: 1, description: "The p-value threshold for instruments, above 0 and at most 1. By default, the main estimate uses weak instruments too, and with no selection GWAS the other methods use 5e-8."}
  region: {type: string, description: "The regions in which instruments must lie, such as 1:55000000-56000000, on the panel's build. Separate several by spaces."}
  drop: {type: string, description: "Variant IDs, regions or `MHC` to leave out, separated by spaces. `ID+LD` also leaves out everything in LD with that variant."}
  min_maf: {type: number, minimum: 0, maximum: 0.5, description: "The least minor allele frequency, from 0 to 0.5."}
  proxy_r2: {type: number, exclusiveMinimum: 0, maximum: 1, description: "The least r² of a proxy for an instrument that the outcome GWAS lacks, at most 1. By default there are no proxies."}
  steiger_filter: {type: boolean, description: "Whether instruments that explain more of the outcome than of the exposure are left out, `yes` or `no`."}
  correct: {type: string, enum: [auto, "no"], description: "Whether sample overlap and winner's curse are corrected for."}
  error_correlation: {type: [number, string], exclusiveMinimum: -1, exclusiveMaximum: 1, description: "The correlation of the exposure's and outcome's errors, between -1 and 1, if you know it. It may also be the path of a table of such correlations."}
  exclude_p: {type: number, exclusiveMinimum: 0, exclusiveMaximum: 1, description: "An instrument needs a p-value above this, between 0 and 1, in each `exclude` dataset."}
  primary: {type: string, enum: [raps_corrected, ivw], description: "The main estimate: `raps_corrected`, or `ivw` on the significant instruments."}
  per: {type: number, not: {const: 0}, minimum: -1000000, maximum: 1000000, description: "Effects are shown per this many units of the exposure, such as -1 or 38.7. It cannot be 0."}
  notes: {type: string, description: "Your own notes, which mrflow ignores."}
