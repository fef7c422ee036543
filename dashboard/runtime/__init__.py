"""What all users share: the catalogue of projects, the allowed paths, and the threads and processes that work."""
