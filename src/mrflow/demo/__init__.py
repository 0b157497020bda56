"""Simulate a genome, an LD panel and GWAS with known effects, in the layouts of the real files."""
