"""What the intrinsics share: the address of an element of an argument."""

from typing import Any

from numba.core import cgutils


def element_address(context: Any, builder: Any, signature: Any, arguments: Any, number: int, *at: Any) -> Any:
    """Of arguments[number][at]. The first four are those with which numba has an intrinsic generated."""
    kind = signature.args[number]
    array = context.make_array(kind)(context, builder, arguments[number])
    return cgutils.get_item_pointer(context, builder, kind, array, at)
