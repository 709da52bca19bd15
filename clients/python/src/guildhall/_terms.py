"""Writing Python values as NPL terms."""

import json


def quote(text: str) -> str:
    """Returns any text as an NPL string, to use as a value or inside a fact or formula."""
    # NPL's strings have the escapes of JSON's.
    return json.dumps(text, ensure_ascii=False)
