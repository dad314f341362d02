"""Station noise: each channel's probable power spectrum, against Peterson's low and high noise models."""
