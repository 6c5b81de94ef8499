"""What figures and reports hold in encoded form: their numbers, and the text without them."""

import base64
import dataclasses
import json
import re

import numpy as np

DRAWING = re.compile(r'<script id="drawing"[^>]*>(.*?)</script>', re.DOTALL)


def unpacked(array):
    """The numbers of one of Plotly's typed arrays."""
    return np.frombuffer(base64.b64decode(array["bdata"]), array["dtype"])


def readable(content):
    """All the text of figures, report sections or an exported file's bytes, to search in.

    Typed arrays are left out: their base64 spells any short word by chance, and which words
    depends on the last bits of the numbers.
    """
    if isinstance(content, bytes):
        parts = DRAWING.split(content.decode())
        content = [*parts[::2], *map(json.loads, parts[1::2])]
    elif dataclasses.is_dataclass(content):
        content = [getattr(content, field.name) for field in dataclasses.fields(content)]
    elif isinstance(content, dict):
        content = [item for item in content.items() if item[0] != "bdata"]
    elif isinstance(content, np.ndarray):
        content = content.tolist()
    if isinstance(content, list | tuple):
        return "\n".join(map(readable, content))
    return str(content)
