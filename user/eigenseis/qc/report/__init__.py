"""The report: one HTML page on a whole run."""
