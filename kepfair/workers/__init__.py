"""Calling functions in other processes, since threads would share one core and keep the memory."""
