"""The p-center problem."""
