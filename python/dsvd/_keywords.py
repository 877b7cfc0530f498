"""Rewords the messages of the steps, which name flags, for a caller who has keywords."""

import re
import typing
from collections.abc import Mapping

from dsvd._options import EstimatorOptions, ProjectOptions

_TYPES = {"k": int, "probe_passes": int, **ProjectOptions.__annotations__, **EstimatorOptions.__annotations__}
# The user's own text and whole commands stay as they are.
_FLAG = re.compile(
    r'"[^"\n]*"|\b(?:plink2?|dsvd \w+)(?: [A-Z]+)* --[^,;\n]*?(?=[.,;](?:\s|$)|$)'
    r'|(?<![\w/-])--(?P<flag>[a-z][a-z0-9-]*)(?P<rest>[ =](?P<value>"[^"\n]*"|[\w=+-]+(?:[.,]\w+)*))?'
)
_NUMBER = re.compile(r"\d+(\.\d+)?(e-?\d+)?")
_PLACEHOLDERS = ("N", "NAME")
_TEXT = re.compile(r'".*"|[\d.]+[KMGT]?B|total(=.*)?|l2|latitude|csv')


def reworded(message: str, renamed: Mapping[str, str]) -> str:
    """`renamed` has the keywords that the caller knows by other names than dsvd.svd does."""

    def keyword(found: re.Match[str]) -> str:
        name = (found["flag"] or "").replace("-", "_")
        if name not in _TYPES:
            return found[0]
        shown, value, rest = renamed.get(name, name), found["value"] or "", found["rest"] or ""
        if _TYPES[name] is bool:
            return f"{shown}=True{rest}"
        if _NUMBER.fullmatch(value):
            return f"{shown}={value}"
        if _TEXT.fullmatch(value) or value in _choices(_TYPES[name]):
            return f"{shown}={value}" if value.startswith('"') else f'{shown}="{value}"'
        return f"{shown}={value}" if value in _PLACEHOLDERS else shown + rest

    return _FLAG.sub(keyword, message)


def _choices(kind: object) -> list[object]:
    return [choice for option in typing.get_args(kind) for choice in typing.get_args(option)]
