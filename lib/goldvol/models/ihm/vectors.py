"""Short rows of numbers that compiled code keeps in the processor's vector registers.

The compiler leaves loops this short scalar, so the instructions are spelled out. No index is checked.
"""

from collections.abc import Iterator
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, models, register_model

LANES = 8


class Row(types.Type):
    def __init__(self, dtype: Any, length: int) -> None:
        self.dtype, self.length = dtype, length
        super().__init__(f"Row({dtype}, {length})")


@register_model(Row)
class RowModel(models.PrimitiveModel):
    def __init__(self, manager: Any, row: Row) -> None:
        vector = ir.VectorType(manager.lookup(row.dtype).get_value_type(), LANES)
        super().__init__(manager, row, ir.ArrayType(vector, row.length // LANES))


@intrinsic(prefer_literal=True)
def zeros(_: Any, like: Any, length: Any) -> Any:
    """A row of zeros with the type of an array's entries. `length` is a constant multiple of `LANES`."""
    row = Row(like.dtype, length.literal_value)
    return row(like, length), lambda context, *_: context.get_constant_null(row)


@intrinsic
def add(_: Any, row: Any, factor: Any, matrix: Any, i: Any, first: Any) -> Any:
    """``row + factor * matrix[i, first:first + len(row)]``."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        total, factors = values[0], values[0].type.element(None)
        for lane in range(LANES):
            factors = builder.insert_element(factors, values[1], ir.IntType(32)(lane))
        for part, address in _parts(context, builder, matrix, total, *values[2:]):
            product = builder.fmul(factors, builder.load(address, align=4))
            total = builder.insert_value(
                total, builder.fadd(builder.extract_value(total, part), product), part
            )
        return total

    return row(row, row.dtype, matrix, types.intp, types.intp), generate


@intrinsic
def store(_: Any, row: Any, other: Any, matrix: Any, i: Any, first: Any) -> Any:
    """``matrix[i, first:first + len(row)] = row + other``."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> None:
        for part, address in _parts(context, builder, matrix, *values[1:]):
            builder.store(
                builder.fadd(*(builder.extract_value(each, part) for each in values[:2])), address, align=4
            )

    return types.void(row, other, matrix, types.intp, types.intp), generate


def _parts(context: Any, builder: Any, kind: Any, row: Any, matrix: Any, *index: Any) -> Iterator[Any]:
    array = context.make_array(kind)(context, builder, matrix)
    start = cgutils.get_item_pointer(context, builder, kind, array, index)
    vectors = builder.bitcast(start, row.type.element.as_pointer())
    return ((part, builder.gep(vectors, [ir.IntType(32)(part)])) for part in range(row.type.count))
