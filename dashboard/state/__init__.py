"""One user's selection, its URL, the view that it gives, and saved scenarios."""
