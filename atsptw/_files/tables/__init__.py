"""Order, job and changeover tables, as people export them, and schedules for a spreadsheet.

`sheets/` turns a file into cells. `layout/` decides what each column is and which rows count.
`values/` reads the cells, and `orders`, `jobs` and `changeovers` make a problem of them.
"""
