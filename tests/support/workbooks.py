"""Small workbooks for tests."""

from pathlib import Path

import xlsxwriter


def table(records):
    """A header of every key, in order of first use, and a row for each record."""
    columns = list(dict.fromkeys(key for record in records for key in record))
    return [columns, *([record.get(key) for key in columns] for record in records)]


def write_rows(path, **sheets):
    """Each sheet is a list of rows. Text stays text, and None is an empty cell."""
    path = Path(path)
    path.parent.mkdir(parents=True, exist_ok=True)
    with xlsxwriter.Workbook(path, {"strings_to_formulas": False, "strings_to_urls": False}) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for index, row in enumerate(rows):
                sheet.write_row(index, 0, row)
    return path


def write_workbook(path, dlc, sensors, variables, **other_sheets):
    """Each sheet is a list of records, but `variables` maps names to values."""
    names = [["Name", "Value"], *([name, value] for name, value in variables.items())]
    others = {name: table(records) for name, records in other_sheets.items()}
    return write_rows(path, DLC=table(dlc), Sensors=table(sensors), Variables=names, **others)
