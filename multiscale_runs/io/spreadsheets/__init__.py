"""Tables that people lay out by hand: delimited text, such as CSV, and Excel workbooks."""
