$schema: https://json-schema.org/draft/2020-12/schema
description: The settings of config/config.yaml.
$defs:
  url: &url
    type: string
    pattern: ^https?://[^\s/]+
    description: An address that starts with http:// or https://.
  address: &address
    url: *url
    sha256: {type: string, pattern: "^[0-9a-fA-F]{64}$", description: "The file's SHA-256, as 64 hex digits."}
    md5: {type: string, pattern: "^[0-9a-fA-F]{32}$", description: "The file's MD5, as 32 hex digits."}
  file: &file
    <<: *address
    path: {type: string, minLength: 1, description: A local path. It wins over `url`.}
    alternates:
      type: array
      description: Further addresses, each with `url` and any checksum of its own.
      items: {type: object, required: [url], additionalProperties: false, properties: *address}
  located: &located
    anyOf: [required: [path], required: [url]]
    additionalProperties: false
  build: &build
    type: string
    enum: [GRCh37, GRCh38]
    default: GRCh37
    description: The genome build of its positions.
  panel: &panel
    <<: *located
    type: object
    description: "An LD panel, such as {path: PREFIX}."
    properties:
      <<: *file
      member: {type: string, description: The prefix of the PLINK files inside an archive.}
      samples: {type: string, description: "A file of the people to use, one ID a line."}
      build: *build
      label: {type: string, description: What the methods paragraph calls it.}
  chain: &chain
    <<: *located
    type: object
    properties: *file
type: object
additionalProperties: false
properties:
  format_version:
    type: integer
    default: 1
    description: The format that the configuration is written in.
  studies:
    type: string
    default: config/studies.tsv
    description: The design table.
  datasets:
    type: string
    default: config/datasets.yaml
    description: The file that describes the datasets.
  paper:
    type: [string, "null"]
    default: null
    description: The folder of the values that Zhao et al. printed. With it, their tables, figures and scorecard are made.
  mirror:
    type: [string, "null"]
    default: null
    description: A folder in which files are looked for before they are downloaded.
  panel:
    <<: *panel
    description: "The LD panel, such as {path: PREFIX}: PLINK 1 or 2 files, a VCF or BCF, or an archive of PLINK files."
    default:
      url: http://fileserve.mrcieu.ac.uk/ld/1kg.v3.tgz
      sha256: 06125160770fc65adf0296fe9a461011a910338bd106b4e319add13e81ab3670
      member: EUR
      label: the 1000 Genomes European panel
  panels:
    type: object
    default: {}
    description: Further panels by name, for the design table's `panel` column. Names are letters, digits, `_` and `-`.
    propertyNames: {pattern: "^[A-Za-z0-9][A-Za-z0-9_-]*$", description: "Name a panel with letters, digits, _ and -."}
    additionalProperties: *panel
  clump:
    type: object
    default: {}
    description: Clumping, unless a study has its own `r2` or `kb`.
    additionalProperties: false
    properties:
      r2:
        type: number
        exclusiveMinimum: 0
        exclusiveMaximum: 1
        default: 0.001
        description: A variant is clumped with a stronger one if their r² is above this.
      kb:
        type: number
        format: count
        exclusiveMinimum: 0
        maximum: 1000000
        default: 10000
        description: Only variants nearer than this many kilobases are compared.
  palindromes:
    type: string
    enum: [infer, same_strand, drop]
    default: infer
    description: For A/T and C/G variants, `infer` the strand from frequencies, trust the `same_strand`, or `drop` them.
  exclude_p:
    type: number
    exclusiveMinimum: 0
    exclusiveMaximum: 1
    default: 0.5
    description: An instrument needs a p-value above this in each dataset under `exclude`.
  max_p: {type: [number, "null"], exclusiveMinimum: 0, maximum: 1, default: null, description: "The p-value threshold for instruments, above 0 and at most 1. By default, the main estimate uses weak instruments too, and with no selection GWAS the other methods use 5e-8."}
  region: {type: [string, "null"], default: null, description: "The regions in which instruments must lie, such as 1:55000000-56000000, on the panel's build. Separate several by spaces."}
  drop: {type: [string, "null"], default: null, description: "Variant IDs, regions or `MHC` to leave out, separated by spaces. `ID+LD` also leaves out everything in LD with that variant."}
  min_maf: {type: [number, "null"], minimum: 0, maximum: 0.5, default: null, description: "The least minor allele frequency, from 0 to 0.5."}
  proxy_r2: {type: [number, "null"], exclusiveMinimum: 0, maximum: 1, default: null, description: "The least r² of a proxy for an instrument that the outcome GWAS lacks, at most 1. By default there are no proxies."}
  steiger_filter: {type: boolean, default: false, description: "Whether instruments that explain more of the outcome than of the exposure are left out, `yes` or `no`."}
  correct:
    type: string
    enum: [auto, "no"]
    default: auto
    description: Whether sample overlap and winner's curse are corrected for, `auto` or `no`. The background check needs `auto` too.
  error_correlation:
    type: [number, string, "null"]
    exclusiveMinimum: -1
    exclusiveMaximum: 1
    default: null
    description: The correlation of the exposure's and outcome's errors, between -1 and 1, if you know it. It may also be the path of a table of such correlations.
  primary: {type: string, enum: [raps_corrected, ivw], default: raps_corrected, description: "The main estimate: `raps_corrected`, or `ivw` on the significant instruments."}
  per: {type: [number, "null"], not: {const: 0}, minimum: -1000000, maximum: 1000000, default: null, description: "Effects are shown per this many units of the exposure, such as -1 or 38.7. It cannot be 0."}
  extra_methods: {type: [string, "null"], default: null, description: "Further estimators for the significant instruments, as a list: `cml`, `contamination_mixture`."}
  coloc:
    type: object
    default: {}
    description: The priors of colocalisation.
    additionalProperties: false
    properties:
      p1: {type: number, exclusiveMinimum: 0, exclusiveMaximum: 1, default: 1.0e-4, description: "The prior chance, between 0 and 1, that a variant is causal for the exposure alone."}
      p2: {type: number, exclusiveMinimum: 0, exclusiveMaximum: 1, default: 1.0e-4, description: "The prior chance, between 0 and 1, that a variant is causal for the outcome alone."}
      p12: {type: number, exclusiveMinimum: 0, exclusiveMaximum: 1, default: 1.0e-5, description: "The prior chance, between 0 and 1, that a variant is causal for both."}
  screen_jobs:
    type: [integer, "null"]
    minimum: 1
    default: null
    description: The number of jobs that each screen is divided into. By default it depends on the number and size of the files.
  tukey:
    type: boolean
    default: false
    description: Whether RAPS is also fitted with Tukey's biweight.
  resamples:
    type: integer
    minimum: 20
    default: 1000
    description: The number of draws in each bootstrap and simulation.
  seed:
    type: integer
    minimum: 0
    default: 1
    description: The seed of all resampling and simulation.
  ld_scores:
    <<: *located
    type: [object, "null"]
    default: null
    description: Published LD scores to use with `panel`, as a folder or archive of 1.l2.ldscore.gz, 1.l2.M_5_50 and so on. By default, scores are computed from the panel.
    properties:
      <<: *file
      build: *build
      ancestry: {type: string, default: European, description: The ancestry that the scores are for.}
  chains:
    type: object
    default: {}
    description: Chain files, fetched only for a dataset whose `build` is not its panel's.
    additionalProperties: false
    properties:
      GRCh38_to_GRCh37:
        <<: *chain
        description: The chain file from GRCh38 to GRCh37.
        default:
          url: https://hgdownload.soe.ucsc.edu/goldenPath/hg38/liftOver/hg38ToHg19.over.chain.gz
          sha256: 14a712e8e147d9fc8e9d87d51977b46f6f8ddb93efbe5d0843d86b6205f587b1
          alternates:
            - url: https://hgdownload2.soe.ucsc.edu/goldenPath/hg38/liftOver/hg38ToHg19.over.chain.gz
              sha256: 14a712e8e147d9fc8e9d87d51977b46f6f8ddb93efbe5d0843d86b6205f587b1
      GRCh37_to_GRCh38:
        <<: *chain
        description: The chain file from GRCh37 to GRCh38.
        default:
          url: https://hgdownload.soe.ucsc.edu/goldenPath/hg19/liftOver/hg19ToHg38.over.chain.gz
          sha256: 5c0598e500ceb5a78c73086929e8ef993aec309bcafb595139b53d440b125a1d
          alternates:
            - url: https://hgdownload2.soe.ucsc.edu/goldenPath/hg19/liftOver/hg19ToHg38.over.chain.gz
              sha256: 5c0598e500ceb5a78c73086929e8ef993aec309bcafb595139b53d440b125a1d
  download:
    type: object
    default: {}
    description: How downloads behave.
    additionalProperties: false
    properties:
      timeout:
        type: number
        exclusiveMinimum: 0
        default: 20
        description: A request is given up after this many seconds of silence.
      patience:
        type: [number, "null"]
        exclusiveMinimum: 0
        default: null
        description: A file is given up after this many seconds without progress. The default is 45, or 600 if the server says that it is busy.
      catalog:
        <<: *url
        default: https://ftp.ebi.ac.uk/pub/databases/gwas/summary_statistics
        description: Where GWAS Catalog accessions are looked up.
  simulation:
    type: object
    default: {}
    description: The simulation study of Zhao et al.
    additionalProperties: false
    properties:
      replicates: {type: integer, minimum: 2, default: 1000, description: "The number of replicates in the simulation of Zhao et al."}
  demo:
    type: object
    default: {}
    description: The size of the demo.
    additionalProperties: false
    properties:
      variants: {type: integer, minimum: 5000, default: 60000, description: "The number of variants in the demo's genome."}
      replicates: {type: integer, minimum: 2, default: 50, description: "The number of replicates in the demo's version of that simulation."}
