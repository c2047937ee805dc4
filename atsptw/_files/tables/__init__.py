"""Order and job tables, as people save them from a spreadsheet."""
