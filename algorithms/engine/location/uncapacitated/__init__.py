"""Facility location without capacities, on sparse lists. The other models build on it.

`shortlists` turns a problem into `lists`. `swap` finds plans on them, while `branching` and
`program` prove bounds. `search` joins these into whole methods.
"""
