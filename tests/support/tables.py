"""Reading a table from text or bytes in one call."""

import io

from sdfrontier.io.tables import Request, read_with_remarks


def read_noting(content, **request):
    """The scenarios, and the remarks as one text."""
    data = content.encode() if isinstance(content, str) else content
    scenarios, remarks = read_with_remarks(io.BytesIO(data), Request(**request))
    return scenarios, " ".join(remarks)


def read(content, **request):
    return read_noting(content, **request)[0]


def parts(scenarios):
    return list(scenarios.assets), list(scenarios.states), scenarios.returns.tolist()
