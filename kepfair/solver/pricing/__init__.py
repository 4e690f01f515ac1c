"""Pricing: finding a plan of high weight. `pricer.TIERS` lists the ways."""
