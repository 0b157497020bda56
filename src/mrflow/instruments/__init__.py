"""From three GWAS and a panel, or from a ready table, to one study's instruments."""
