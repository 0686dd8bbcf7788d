"""The Processing algorithms: each declares, reads, runs one job and writes."""
