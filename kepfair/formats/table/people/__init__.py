"""Who is in the tables, who takes part, and what is known of each."""
