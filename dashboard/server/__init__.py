"""The web server, its logins, and its patches of libraries."""
