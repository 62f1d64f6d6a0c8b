"""Tables of lines and of costs, as delimited text or workbooks."""
