# The analysis of Zhao et al. config/README.md describes every setting.
format_version: 1
paper: config/paper

# The paper names no LD panel. With no `panel` here, the 1000 Genomes European one is used.
clump: {r2: 0.001, kb: 10000}

ld_scores:
  url: https://zenodo.org/records/8182036/files/eur_w_ld_chr.tar.gz?download=1
  sha256: 9537f00eb0d163a935aaa2cf04b358b7cf21852279b9c7925802526f6060b069
  alternates:
    - url: https://zenodo.org/api/records/8182036/files/eur_w_ld_chr.tar.gz/content
      sha256: 9537f00eb0d163a935aaa2cf04b358b7cf21852279b9c7925802526f6060b069
