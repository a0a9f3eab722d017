"""From the evidence to the verdict: arrays in SI, with no tables and no words."""
