"""The Processing provider and everything it runs."""
