"""The cheap tiers, which improve a plan without solving an LP."""
