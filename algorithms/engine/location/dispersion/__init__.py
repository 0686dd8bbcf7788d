"""Sites that keep apart."""
