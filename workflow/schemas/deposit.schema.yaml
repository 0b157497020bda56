$schema: https://json-schema.org/draft/2020-12/schema
description: An entry of deposits.yaml needs the `url` of an R data file.
type: object
required: [url]
additionalProperties: false
properties:
  url: {type: string, pattern: '^https?://[^\s/]+', description: "An address that starts with http:// or https://."}
  sha256: {type: string, pattern: "^[0-9a-fA-F]{64}$", description: "The file's SHA-256, as 64 hex digits."}
  rows:
    type: object
    default: {}
    description: The values, by column, that pick one study's rows.
    additionalProperties: {type: string}
