"""From a sheet to a series on the model's hours: times, clocks, steps and gaps."""
