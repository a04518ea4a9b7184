"""Tables that people lay out by hand: delimited text, such as CSV, and Excel workbooks.

`text` and `workbook` each cut a file into `rows`; for text, `separator` says where to cut. `layout`
makes a table of the rows, with the help of `header` and `summaries`. `bulk` is a shortcut for large
text files.
"""
