"""Writes the workbooks beside it. Needs: pip install openpyxl xlsxwriter"""
from datetime import date, datetime, time
from pathlib import Path

import openpyxl
import xlsxwriter

here = Path(__file__).parent
times = [datetime(2026, 3, 9, 23, 50), datetime(2026, 3, 10), datetime(2026, 3, 10, 0, 10)]

for name, options in {"shared": {}, "inline-1904": {"constant_memory": True, "date_1904": True}}.items():
    with xlsxwriter.Workbook(here / f"{name}.xlsx", options) as book:
        stamp = book.add_format({"num_format": "dd/mm/yyyy hh:mm"})
        degrees = book.add_format({"num_format": '[Red]0.0 "deg"'})
        cover = book.add_worksheet("About")
        for row, (label, value) in enumerate([("Serial", 1234), ("Interval", 600), ("From", times[0]), ("To", times[2])]):
            cover.write(row, 0, label)
            cover.write(row, 1, value, stamp if row > 1 else None)
        sheet = book.add_worksheet("Log")
        sheet.write_row(0, 0, ["time", "temp (°C)", "double", "door"])
        sheet.write_rich_string(0, 4, "R&D ", book.add_format({"bold": True}), '"mode"')
        for row, (temp, double, door, mode) in enumerate(
            [(1.125, 2.25, True, "idle"), (None, "#DIV/0!", False, None), (-3.5, -7, True, "a, b")], 1
        ):
            sheet.write(row, 0, times[row - 1], stamp)
            sheet.write(row, 1, temp, degrees)
            sheet.write_formula(row, 2, f"=B{row + 1}*2", None, double)
            sheet.write_row(row, 3, [door, mode])
        other = book.add_worksheet("Cellar")
        other.write_row(0, 0, ["time", "rh"])
        for row, when in enumerate(times, 1):
            other.write(row, 0, when, stamp)
            other.write(row, 1, 60 + row)

book = openpyxl.Workbook()
sheet = book.active
sheet["C1"] = "Greenhouse"
for column, text in {"C": "Date", "D": "Time", "E": "North", "G": "South", "I": "Sum"}.items():
    sheet[f"{column}3"] = text
for cells in ["C3:C4", "D3:D4", "E3:F3", "G3:H3", "I3:I4"]:
    sheet.merge_cells(cells)
for column, text in zip("EFGH", ["temp", "rh", "temp", "rh"]):
    sheet[f"{column}4"] = text
for row, when in enumerate(times):
    day, clock = date(when.year, when.month, when.day), time(when.hour, when.minute)
    sheet.append([None, None, day, clock, 20.5 + row, 60, 25.5 + row, 50, f"=E{row + 5}+G{row + 5}"])
book.save(here / "merged.xlsx")
