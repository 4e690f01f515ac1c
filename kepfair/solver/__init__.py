"""Private: column generation, with its masters, pricing and back ends."""
