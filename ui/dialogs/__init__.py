"""The tools' own dialog. Models, batches and scripts use the same parameters without it."""
