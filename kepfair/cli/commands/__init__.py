"""Private: one module per command, each with `register(commands)` and `run(args)`."""
