"""The LD reference panel, and clumping against it."""
