"""What all benchmarks share: processes, input files, scores and tables."""
