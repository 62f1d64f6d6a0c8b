"""Tables of lines, costs and sags, as delimited text or workbooks."""
