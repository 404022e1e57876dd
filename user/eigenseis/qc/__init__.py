"""Quality control: measures, the picture and the report."""
