"""Reading GWAS summary statistics, and storing each as one typed columnar file."""
