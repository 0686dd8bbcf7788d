"""Maximum capture: the sites that win the most from customers who choose by chance."""
