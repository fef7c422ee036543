"""A workbook's runs joined to their stored numbers, and their weights under a climate."""
