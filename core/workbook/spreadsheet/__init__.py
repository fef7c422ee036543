"""Reading the cells of xlsx, xls and ods files."""
