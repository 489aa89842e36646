"""Short rows of numbers that compiled code keeps in the processor's vector registers.

The compiler leaves loops this short scalar, so the instructions are spelled out. No index is checked.
"""

from collections.abc import Iterator
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, models, register_model

LANES = 16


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
def store(_: Any, row: Any, matrix: Any, i: Any, first: Any) -> Any:
    """``matrix[i, first:first + len(row)] = row``."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> None:
        for part, address in _parts(context, builder, matrix, *values):
            builder.store(builder.extract_value(values[0], part), address, align=4)

    return types.void(row, matrix, types.intp, types.intp), generate


@intrinsic(prefer_literal=True)
def filter_day(_: Any, row: Any, densities: Any, t: Any, moves: Any, count: Any) -> Any:
    """``seen = row * densities[:, t]`` and ``seen @ moves``, over the first `count` of `LANES` entries.

    `row` must be zero where `densities` has no row, or else `moves` must. Four sums take turns, so that none
    waits for its last addition.
    """

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        ahead, places = builder.extract_value(values[0], 0), range(count.literal_value)
        array = context.make_array(densities)(context, builder, values[1])
        size, column, sums = builder.extract_value(array.shape, 0), ahead.type(None), [ahead.type(None)] * 4
        for k in map(size.type, places):
            index = builder.select(builder.icmp_signed("<", k, size), k, size.type(0)), values[2]
            density = builder.load(cgutils.get_item_pointer(context, builder, densities, array, index))
            column = builder.insert_element(column, density, k)
        seen = builder.fmul(ahead, column)
        for k in places:
            _, address = next(_parts(context, builder, moves, values[0], values[3], *map(size.type, (k, 0))))
            factors = builder.shuffle_vector(seen, seen, ir.VectorType(ir.IntType(32), LANES)([k] * LANES))
            sums[k % 4] = builder.fadd(sums[k % 4], builder.fmul(factors, builder.load(address, align=4)))
        following = builder.fadd(builder.fadd(*sums[:2]), builder.fadd(*sums[2:]))
        rows = [builder.insert_value(values[0], each, 0) for each in (seen, following)]
        return context.make_tuple(builder, signature.return_type, rows)

    return types.UniTuple(row, 2)(row, densities, types.intp, moves, count), generate


def _parts(context: Any, builder: Any, kind: Any, row: Any, matrix: Any, *index: Any) -> Iterator[Any]:
    array = context.make_array(kind)(context, builder, matrix)
    start = cgutils.get_item_pointer(context, builder, kind, array, index)
    vectors = builder.bitcast(start, row.type.element.as_pointer())
    return ((part, builder.gep(vectors, [ir.IntType(32)(part)])) for part in range(row.type.count))
