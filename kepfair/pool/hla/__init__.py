"""Compatibility from blood groups, HLA typings and unacceptable antigens."""
