"""Figures that serve any study."""
