from .named import *
from .matpower_m import read_matpower_m
from .text import read_text
from .line_table import *
from .table import text_table


def load(source):
    name = str(source)
    path = (
        built_in_path(name)
        if name in BUILT_IN
        else matpower_path(name)
        if name.startswith(MATPOWER_PREFIX)
        else name
    )
    text = read_text(path)
    if str(path).endswith(".m"):
        return read_matpower_m(text, name)
    return read_line_table(text_table(text, name, LineColumns().is_header), LineColumns())
