"""What Numba's Python cannot say: the products' vector loops, an atomic counter, a call by address.

All of it is plain LLVM with no instruction named, so it runs on any processor. LLVM turns the
integer loop into VNNI, AVX2, SSE2 or NEON multiply-adds, which all give the same integers.
"""

from typing import Any

from llvmlite import ir
from numba import extending, types
from numba.core import cgutils

# Numba's own annotations count the typing context among the arguments of a call.
intrinsic: Any = extending.intrinsic

PANEL_ROWS = 64
# 512 * 127 * 32767 < 2**31, so a block's 32-bit sums cannot overflow.
BLOCK_COLUMNS = 512
# Enough independent sums to keep two multiply-add units of four cycles busy.
STRANDS = 8
# Strands in one register. They share a load of weights, and loads are what limits the speed.
_GROUP = 4
_LANES = 16
_PREFETCH_BYTES = 4096
_CACHE_LINE = 64

_I8, _I16, _I32, _I64 = (ir.IntType(bits) for bits in (8, 16, 32, 64))
_DOUBLE = ir.DoubleType()


def _pointer(builder: Any, base: Any, offset: Any, kind: Any) -> Any:
    return builder.bitcast(builder.gep(base, [offset]), kind.as_pointer())


def _load(builder: Any, base: Any, offset: Any, kind: Any) -> Any:
    return builder.load(_pointer(builder, base, offset, kind), align=1)


def _select(builder: Any, vector: Any, lanes: Any) -> Any:
    mask = [_I32(lane) for lane in lanes]
    return builder.shuffle_vector(vector, vector, ir.VectorType(_I32, len(mask))(mask))


def _joined(builder: Any, vectors: list[Any]) -> Any:
    """End to end. Their number is a power of two."""
    if len(vectors) == 1:
        return vectors[0]
    half, lanes = len(vectors) // 2, len(vectors) * vectors[0].type.count
    halves = _joined(builder, vectors[:half]), _joined(builder, vectors[half:])
    return builder.shuffle_vector(*halves, ir.VectorType(_I32, lanes)(list(range(lanes))))


def _broadcast(builder: Any, value: Any) -> Any:
    single = builder.insert_element(ir.VectorType(value.type, 1)(ir.Undefined), value, _I32(0))
    return _select(builder, single, [0] * _LANES)


def _call(builder: Any, name: str, result: Any, *arguments: Any) -> Any:
    signature = ir.FunctionType(result, [argument.type for argument in arguments])
    return builder.call(cgutils.get_or_insert_function(builder.module, signature, name), arguments)


class _IntegerLanes:
    """Sixteen rows times two columns: 8-bit weights, 16-bit codes, 32-bit sums."""

    columns = 2
    sums = ir.VectorType(_I32, _LANES)

    def weights(self, builder: Any, base: Any, offset: Any) -> Any:
        loaded = _load(builder, base, offset, ir.VectorType(_I8, 2 * _LANES))
        return builder.sext(loaded, ir.VectorType(_I16, 2 * _LANES))

    def codes(self, builder: Any, base: Any, offset: Any) -> Any:
        pairs = _broadcast(builder, _load(builder, base, offset, _I32))
        return builder.bitcast(pairs, ir.VectorType(_I16, 2 * _LANES))

    def add_products(self, builder: Any, total: Any, weights: Any, codes: Any) -> Any:
        wide = ir.VectorType(_I32, 2 * _LANES)
        products = builder.mul(builder.sext(weights, wide), builder.sext(codes, wide))
        even, odd = (_select(builder, products, range(first, 2 * _LANES, 2)) for first in (0, 1))
        return builder.add(total, builder.add(even, odd))

    def as_doubles(self, builder: Any, total: Any) -> Any:
        return builder.sitofp(total, ir.VectorType(_DOUBLE, _LANES))


class _FloatLanes:
    """Sixteen rows times one column, in the weights' own precision."""

    columns = 1

    def __init__(self, bits: int) -> None:
        self.bits = bits
        self.sums = ir.VectorType(_DOUBLE if bits == 64 else ir.FloatType(), _LANES)

    def weights(self, builder: Any, base: Any, offset: Any) -> Any:
        return _load(builder, base, offset, self.sums)

    def codes(self, builder: Any, base: Any, offset: Any) -> Any:
        return _broadcast(builder, _load(builder, base, offset, self.sums.element))

    def add_products(self, builder: Any, total: Any, weights: Any, codes: Any) -> Any:
        name = f"llvm.fmuladd.v{_LANES}f{self.bits}"
        return _call(builder, name, self.sums, weights, codes, total)

    def as_doubles(self, builder: Any, total: Any) -> Any:
        return builder.fpext(total, ir.VectorType(_DOUBLE, _LANES))


def _block_product(vectors: int) -> Any:
    """Make the loop that multiplies one block of a panel with ``vectors`` vectors at once."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        weights, codes, scales, out = (
            context.make_array(kind)(context, builder, value)
            for kind, value in zip(signature.args[:4], arguments[:4], strict=True)
        )
        panel, start, stop, first = arguments[4:]
        dtype = signature.args[0].dtype
        lanes = _IntegerLanes() if dtype == types.int8 else _FloatLanes(dtype.bitwidth)
        parts = range(PANEL_ROWS // _LANES)

        def at(array: Any, row: Any, column: Any) -> Any:
            length = builder.extract_value(array.shape, 1)
            return builder.gep(array.data, [builder.add(builder.mul(row, length), column)])

        rows = [builder.add(first, _I64(vector)) for vector in range(vectors)]
        code_rows = [at(codes, row, _I64(0)) for row in rows]
        totals = [
            [cgutils.alloca_once_value(builder, lanes.sums(None)) for _ in parts] for _ in rows
        ]
        with cgutils.for_range_slice(builder, start, stop, _I64(lanes.columns)) as (column, _):
            here = at(weights, panel, builder.mul(column, _I64(PANEL_ROWS)))
            for byte in range(0, PANEL_ROWS * lanes.columns * dtype.bitwidth // 8, _CACHE_LINE):
                raw = builder.bitcast(here, _I8.as_pointer())
                ahead = builder.gep(raw, [_I64(_PREFETCH_BYTES + byte)])
                _call(builder, "llvm.prefetch.p0", ir.VoidType(), ahead, _I32(0), _I32(3), _I32(1))
            loaded = [
                lanes.weights(builder, here, _I64(part * _LANES * lanes.columns)) for part in parts
            ]
            for code_row, row_totals in zip(code_rows, totals, strict=True):
                code = lanes.codes(builder, code_row, column)
                for weight, total in zip(loaded, row_totals, strict=True):
                    added = lanes.add_products(builder, builder.load(total), weight, code)
                    builder.store(added, total)
        for row, row_totals in zip(rows, totals, strict=True):
            scale = _broadcast(builder, _load(builder, scales.data, row, _DOUBLE))
            target = at(out, row, builder.mul(panel, _I64(PANEL_ROWS)))
            for part, total in enumerate(row_totals):
                place = _pointer(builder, target, _I64(part * _LANES), scale.type)
                term = builder.fmul(scale, lanes.as_doubles(builder, builder.load(total)))
                builder.store(builder.fadd(builder.load(place, align=1), term), place, align=1)
        return context.get_dummy_value()

    @intrinsic
    def add_block(
        _: Any, weights: Any, codes: Any, scales: Any, out: Any,
        panel: Any, start: Any, stop: Any, first: Any,
    ) -> Any:  # fmt: skip
        assert all(array.layout == "C" for array in (weights, codes, scales, out))
        return types.void(weights, codes, scales, out, *[types.int64] * 4), generate

    return add_block


add_block_1, add_block_2, add_block_4 = (_block_product(vectors) for vectors in (1, 2, 4))


def _bundle_product(vectors: int) -> Any:
    """Make the loop that multiplies a bundle of ``engines/sparse.py`` with ``vectors`` vectors."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        arrays, n, bundle, start, stop, first = arguments
        weights, sources, targets, woven, scales, out = (
            context.make_array(kind)(context, builder, builder.extract_value(arrays, place))
            for place, kind in enumerate(signature.args[0])
        )
        lanes = _FloatLanes(signature.args[0][0].dtype.bitwidth)
        real = lanes.sums.element
        sums = ir.VectorType(real, _GROUP * vectors)  # strand by strand
        codes = builder.gep(woven.data, [builder.mul(first, n)])

        def index(array: Any, place: Any) -> Any:
            return builder.zext(_load(builder, array.data, place, _I32), _I64)

        def code(link: Any) -> Any:
            place = builder.mul(index(sources, link), _I64(vectors))
            return _load(builder, codes, place, ir.VectorType(real, vectors))

        totals = [cgutils.alloca_once_value(builder, sums(None)) for _ in range(STRANDS // _GROUP)]
        with cgutils.for_range_slice(builder, start, stop, _I64(STRANDS)) as (slot, _):
            for group, total in enumerate(totals):
                links = [builder.add(slot, _I64(group * _GROUP + k)) for k in range(_GROUP)]
                weight = _load(builder, weights.data, links[0], ir.VectorType(real, _GROUP))
                weight = _select(builder, weight, [lane // vectors for lane in range(sums.count)])
                terms = weight, _joined(builder, list(map(code, links))), builder.load(total)
                name = f"llvm.fmuladd.v{sums.count}f{lanes.bits}"
                builder.store(_call(builder, name, sums, *terms), total)
        found = _joined(builder, list(map(builder.load, totals)))
        scale = _load(builder, scales.data, first, ir.VectorType(_DOUBLE, vectors))
        length = builder.extract_value(out.shape, 1)
        for strand in range(STRANDS):
            total = _select(builder, found, range(strand * vectors, (strand + 1) * vectors))
            target = index(targets, builder.add(builder.mul(bundle, _I64(STRANDS)), _I64(strand)))
            terms = builder.fmul(scale, builder.fpext(total, scale.type))
            for vector in range(vectors):
                row = builder.mul(builder.add(first, _I64(vector)), length)
                place = builder.gep(out.data, [builder.add(row, target)])
                term = builder.extract_element(terms, _I32(vector))
                builder.store(builder.fadd(builder.load(place), term), place)
        return context.get_dummy_value()

    @intrinsic
    def add_bundle(
        _: Any, arrays: Any, n: Any, bundle: Any, start: Any, stop: Any, first: Any
    ) -> Any:
        assert all(array.layout == "C" for array in arrays)
        return types.void(arrays, *[types.int64] * 5), generate

    return add_bundle


add_bundle_1, add_bundle_2, add_bundle_4 = (_bundle_product(vectors) for vectors in (1, 2, 4))


@intrinsic
def take_ticket(_: Any, counter: Any) -> Any:
    """Return ``counter[0]`` and raise it by one, atomically."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        array = context.make_array(signature.args[0])(context, builder, arguments[0])
        return builder.atomic_rmw("add", array.data, _I64(1), "monotonic")

    return types.int64(counter), generate


@intrinsic
def call_address(_: Any, address: Any, x: Any) -> Any:
    """Call the C function ``double f(double)`` at ``address``."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        kind = ir.FunctionType(_DOUBLE, [_DOUBLE]).as_pointer()
        return builder.call(builder.inttoptr(arguments[0], kind), [arguments[1]])

    return types.float64(types.int64, types.float64), generate


@intrinsic
def multiply_add(_: Any, a: Any, b: Any, c: Any) -> Any:
    """``a * b + c``, in one instruction where the processor has it."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return _call(builder, "llvm.fmuladd.f64", _DOUBLE, *arguments)

    return types.float64(*[types.float64] * 3), generate
