"""The LD reference panel: reading and storing it, and clumping and LD scores from its genotypes."""
