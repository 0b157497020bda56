"""Estimators take arrays and return results. They read and draw nothing."""
