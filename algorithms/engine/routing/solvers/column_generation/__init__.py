"""A bound on travel from the set-partitioning relaxation, solved by column generation.

Its columns are ng-routes (Baldacci, Mingozzi and Roberti, 2011), which may come back to a job once
they have left its neighbourhood. Rounded capacity cuts tighten it. The Lagrangian value at any dual
prices is a valid bound, so the work can stop at any time.
"""
