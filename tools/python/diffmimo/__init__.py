"""Compares and draws the result files of diffmimo."""
