"""Repairing a drawn plan after transplants fail and people withdraw."""
