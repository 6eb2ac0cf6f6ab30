"""The proof format, its writer and its checker. Nothing here imports the solver or its kernels."""
