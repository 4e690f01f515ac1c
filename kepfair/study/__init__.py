"""Private: many policies on many pools, on this machine or a cluster."""
