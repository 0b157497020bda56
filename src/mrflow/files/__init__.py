"""Bytes, text and tables, however they were saved. Nothing here knows about genetics."""
