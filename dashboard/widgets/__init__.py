"""Controls and tables that the pages share."""
