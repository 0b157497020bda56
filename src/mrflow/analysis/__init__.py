"""Running the estimators over a study's instruments, and judging what they give."""
