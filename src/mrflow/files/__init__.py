"""This package reads and writes bytes, text and tables, however they were saved."""
