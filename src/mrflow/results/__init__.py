"""What an analysis gives and the report takes. Nothing here estimates or draws."""
