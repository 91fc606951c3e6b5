"""Regenerates the figures of the source papers, and the table of their claims."""
