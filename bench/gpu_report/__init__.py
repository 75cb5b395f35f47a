"""What scripts/gpu-report runs. It needs only Python's own library."""
