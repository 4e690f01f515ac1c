"""The Study many pools page."""
