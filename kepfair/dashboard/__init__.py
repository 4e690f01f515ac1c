"""Private: what the pages share: set-up, background jobs and widgets."""
