$schema: https://json-schema.org/draft/2020-12/schema
description: "An entry of datasets.yaml is a mapping, such as `path: data/ldl.txt.gz` on an indented line."
$defs:
  address: &address
    url: {type: string, pattern: '^https?://[^\s/]+', description: "An address that starts with http:// or https://."}
    sha256: {type: string, pattern: "^[0-9a-fA-F]{64}$", description: "The file's SHA-256, as 64 hex digits."}
    md5: {type: string, pattern: "^[0-9a-fA-F]{32}$", description: "The file's MD5, as 32 hex digits."}
  file: &file
    <<: *address
    path: {type: string, minLength: 1, description: "A local file. With `{chrom}` or `*`, it is one GWAS in several files, and with `{trait}` a file for each trait of a screen. It overrides `url` and `accession`."}
    alternates:
      type: array
      description: Further addresses, each with `url` and any checksum of its own.
      items: {type: object, required: [url], additionalProperties: false, properties: *address}
  column: &column {type: string, minLength: 1, description: The name of a column in the file.}
type: object
additionalProperties: false
anyOf: [required: [path], required: [url], required: [accession]]
properties:
  <<: *file
  accession: {type: string, pattern: '^(GCST|gcst)\d{6,9}$', description: "A GWAS Catalog accession, such as GCST006908."}
  member: {type: string, description: "The file to read in a zip or tar archive, or the sheet of a workbook. It may hold `{chrom}` or `*`."}
  where:
    type: object
    description: "The rows to use, as {COLUMN: VALUE}."
    additionalProperties: {type: string, minLength: 1, description: "One value, or * for any."}
  traits: {type: string, minLength: 1, description: "The column that names the traits, in a file of many. A study of this dataset is then a screen."}
  regions: {type: string, minLength: 1, description: "For a dataset of many traits, the path of a table of their regions, with the columns `trait chrom start end`."}
  region: {type: string, minLength: 1, description: "A region, such as 1:55000000-56000000, on the panel's build. A study of one exposure that uses this dataset takes its instruments from there."}
  format: {type: string, description: "The format that the file must have. By default it is detected."}
  columns:
    type: object
    description: "What the columns hold, such as {effect_allele: A1, other_allele: A2}. Columns that you do not name are detected."
    additionalProperties: false
    properties:
      snp: *column
      chrom: *column
      pos: *column
      effect_allele: *column
      other_allele: *column
      eaf: *column
      beta: *column
      odds_ratio: *column
      se: *column
      ci_low: *column
      ci_high: *column
      z: *column
      p: *column
      mlog10p: *column
      ln_p: *column
      n: *column
      n_cases: *column
      n_controls: *column
  rsids:
    type: object
    description: The `path` or `url` of a table that gives rsIDs to a GWAS with none. It needs the columns chr, pos, ref, alt and rsid.
    anyOf: [required: [path], required: [url]]
    additionalProperties: false
    properties: *file
  build:
    type: string
    enum: [GRCh37, GRCh38, NCBI36]
    description: The genome build of its positions. They are lifted between GRCh37 and GRCh38 if the panel has the other. A file on NCBI36 needs rsIDs.
  scale:
    type: string
    enum: [continuous, log_odds, log_hazard, risk_difference]
    description: The scale of its effects. A binary trait analysed by linear regression is a `risk_difference`.
  n: {type: integer, minimum: 1, description: "The sample size, for a file with no column of it."}
  n_cases: {type: integer, minimum: 1, description: "The number of cases, for a file with no column of it."}
  n_controls: {type: integer, minimum: 1, description: "The number of controls, for a file with no column of it."}
  sd: {type: number, exclusiveMinimum: 0, description: "The SD of a quantitative trait, above 0 and in the units of its effects. Without it, colocalisation estimates it."}
  label: {type: string, description: Its name in tables and figures.}
  unit: {type: string, description: "The unit of its effects, such as SD or mmol/L."}
  trait: {type: string, description: The trait that it measures.}
  ancestry: {type: string, description: The ancestry of its sample.}
  citation: {type: string, description: Who published it.}
