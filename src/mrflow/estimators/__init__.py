"""Estimators take arrays and return results. They read no files and draw no figures.

`model.py` has the types that they share, and `method.py` says how to add an estimator.
"""
