"""The methods, each beside its kernels."""
