"""From data to estimates: fits, comparisons and forecasts. Nothing here draws."""
