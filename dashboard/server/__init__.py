"""The web server and its logins."""
