"""The p-median over several scenarios."""
