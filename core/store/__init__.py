"""The statistics store: each run reduced once to what the lifetime sums need."""
