"""From the bytes of a CSV or XLSX file to rows of cells. Nothing here knows what they mean."""
