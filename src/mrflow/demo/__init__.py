"""A simulated genome, panel and GWAS with known effects, in the real files' layouts."""
