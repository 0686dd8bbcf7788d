"""What the whole engine stands on: the run, effort, arrays, kernels and HiGHS."""
