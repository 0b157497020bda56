"""From GWAS, or from a ready table, to harmonised and independent instruments."""
