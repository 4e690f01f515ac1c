"""Home: an introduction on a first visit, and from then on where the programme stands."""
