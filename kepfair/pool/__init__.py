"""Private: patients, donors, plans and the pool generator."""
