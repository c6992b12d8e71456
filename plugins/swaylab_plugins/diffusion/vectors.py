"""Steps on whole rows of an array, where numba would take one entry at a time."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic


def _data(
    context: Any, builder: Any, kind: Any, array: Any, width: int = 0
) -> Callable[[Any], Any]:
    """Points to an entry of a contiguous array, or to a row of that width."""
    data = context.make_array(kind)(context, builder, array).data
    if width:
        vector = ir.VectorType(context.get_data_type(kind.dtype), width)
        data = builder.bitcast(data, vector.as_pointer())
    return lambda index: builder.gep(data, [index])


def _repeated(builder: Any, value: Any, width: int) -> Any:
    empty = ir.VectorType(value.type, width)(ir.Undefined)
    one = builder.insert_element(empty, value, cgutils.int32_t(0))
    return builder.shuffle_vector(one, empty, ir.VectorType(cgutils.int32_t, width)([0] * width))


def _prefetch(builder: Any, pointer: Any) -> None:
    shape = ir.FunctionType(ir.VoidType(), [cgutils.voidptr_t, *[cgutils.int32_t] * 3])
    call = cgutils.get_or_insert_function(builder.module, shape, "llvm.prefetch.p0")
    address = builder.bitcast(pointer, cgutils.voidptr_t)
    builder.call(call, [address, *map(cgutils.int32_t, (0, 3, 1))])  # read, keep, data


def _pick(
    typing: Any, new: Any, old: Any, kept: Any, coins: Any, speakers: Any, ends: Any, numbers: Any
) -> Any:
    """With `numbers` of (voter, first, last, row, shift, ahead), and rows of 64 lanes:

    new[voter] = old[speakers[arc]], for the first arc in first:last at which the coin of
    coins[row] is below (ends[arc] + shift) >> 40. It is old[voter] where there is none,
    where that is 0, and where kept[voter] is set. The rows of the arcs `ahead` are fetched too.
    """

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> None:
        arrays = zip(signature.args, args, (64, 64, 64, 64, 0, 0), strict=False)
        new, old, kept, coins, speakers, ends = (_data(context, builder, *x) for x in arrays)
        voter, first, last, row, shift, ahead = cgutils.unpack_tuple(builder, args[6])
        drawn, one = builder.load(coins(row), align=1), cgutils.intp_t(1)
        line = ir.VectorType(context.get_data_type(signature.args[0].dtype), 64)
        picked = cgutils.alloca_once_value(builder, line([0] * 64))
        with cgutils.for_range(builder, builder.sub(last, first)) as loop:
            arc = builder.sub(builder.sub(last, one), loop.index)
            _prefetch(builder, old(builder.load(speakers(builder.add(arc, ahead)))))
            end = builder.lshr(builder.add(builder.load(ends(arc)), shift), shift.type(40))
            most = builder.trunc(builder.sub(end, end.type(1)), ir.IntType(16))
            beyond = builder.icmp_signed(">", drawn, _repeated(builder, most, 64))
            heard = builder.load(old(builder.load(speakers(arc))), align=1)
            builder.store(builder.select(beyond, builder.load(picked), heard), picked)
        heard, firm = builder.load(picked), builder.load(kept(voter), align=1)
        stays = builder.or_(
            builder.icmp_unsigned("==", heard, line([0] * 64)),
            builder.icmp_unsigned("!=", firm, firm.type([0] * 64)),
        )
        own = builder.load(old(voter), align=1)
        builder.store(builder.select(stays, own, heard), new(voter), align=1)

    return types.void(new, old, kept, coins, speakers, ends, types.UniTuple(types.int64, 6)), emit


def _gather(
    typing: Any, sums: Any, x: Any, speakers: Any, weights: Any, numbers: Any, zeros: Any
) -> Any:
    """With `numbers` of (voter, first, last), and rows as long as the tuple of `zeros`:

    sums[voter] = weights[first:last] @ x[speakers[first:last]].
    """

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> None:
        width = len(signature.args[5])
        arrays = zip(signature.args, args, (width, width, 0, 0), strict=False)
        sums, x, speakers, weights = (_data(context, builder, *array) for array in arrays)
        voter, first, last = cgutils.unpack_tuple(builder, args[4])
        row = ir.VectorType(ir.DoubleType(), width)
        total = cgutils.alloca_once_value(builder, row([0.0] * width))
        with cgutils.for_range_slice(builder, first, last, cgutils.intp_t(1)) as (arc, _):
            heard = builder.load(x(builder.load(speakers(arc))), align=8)
            part = builder.fmul(heard, _repeated(builder, builder.load(weights(arc)), width))
            builder.store(builder.fadd(builder.load(total), part), total)
        builder.store(builder.load(total), sums(voter), align=8)

    return types.void(sums, x, speakers, weights, types.UniTuple(types.int64, 3), zeros), emit


def _expect(typing: Any, offsets: Any, speakers: Any, rows: Any, width: Any, voter: Any) -> Any:
    """Start fetching from memory the rows, of that width, of all whom this voter hears."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> None:
        arrays = zip(signature.args[:3], args, strict=False)
        offsets, speakers, rows = (_data(context, builder, *array) for array in arrays)
        (width, voter), one = args[3:], cgutils.intp_t(1)
        first, last = (builder.load(offsets(at)) for at in (voter, builder.add(voter, one)))
        with cgutils.for_range_slice(builder, first, last, one) as (arc, _):
            row = rows(builder.mul(builder.sext(builder.load(speakers(arc)), width.type), width))
            _prefetch(builder, row)

    return types.void(offsets, speakers, rows, types.int64, types.int64), emit


pick, gather, expect = map(intrinsic, (_pick, _gather, _expect))
