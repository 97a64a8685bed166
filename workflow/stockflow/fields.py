"""Arrays that tell the compiler which field of a named tuple they are.

Not knowing that two arrays are apart, it must read each number again after any write. A field's
reads and writes carry its name, as LLVM's type-based alias analysis expects. A negative index does
not count from the end.
"""

import operator
from typing import Any

import numba.extending
from llvmlite import binding
from numba.core import cgutils, imputils, types
from numba.core.types.containers import BaseTuple
from numba.core.types.misc import SliceType
from numba.core.typing import templates
from numba.np import arrayobj

from stockflow.lane_functions import VECTOR, WORD, spread
from stockflow.lanes import BLOCK, LANES, BlockType
from stockflow.padding import BYTES

extending: Any = numba.extending
# Hot loops use lanes. The others are too short to repay vectorising or unrolling, which are slow.
for _option in ("-force-vector-width=1", "-force-vector-interleave=1", "-unroll-runtime=false"):
    binding.set_option("stockflow", _option)


class Field(types.Array):
    """A contiguous array that shares no memory with a field of another name."""

    def __init__(self, dtype: Any, ndim: int, path: str) -> None:
        self.path = path
        super().__init__(dtype, ndim, "C", name=f"{path}({dtype}, {ndim})")

    @property
    def key(self) -> Any:
        """What makes two types the same."""
        return self.dtype, self.ndim, self.path

    def copy(self, *given: Any, **changes: Any) -> Any:
        """The type of a row or a slice, which is still the field if it is contiguous."""
        plain: Any = super().copy(*given, **changes)
        return Field(plain.dtype, plain.ndim, self.path) if plain.layout == "C" else plain

    def can_convert_to(self, context: Any, other: Any) -> Any:
        """A field may pass for a plain array, but not for another field."""
        if isinstance(other, Field):
            return None
        return super().can_convert_to(context, other)


class PaddedField(Field):
    """One whose rows are padded. Its indices are whole numbers, or on its last axis a block."""

    def copy(self, *given: Any, **changes: Any) -> Any:
        """The type of a row."""
        return PaddedField(self.dtype, changes.get("ndim", self.ndim), self.path)

    def can_convert_to(self, context: Any, other: Any) -> Any:
        """Only a single row is contiguous."""
        return super().can_convert_to(context, other) if self.ndim == 1 else None


for _kind in (Field, PaddedField):
    extending.register_model(_kind)(extending.models.ArrayModel)
extending.lower_cast(Field, types.Array)(lambda context, builder, source, target, value: value)


def _parts(index: Any) -> list[Any]:
    return list(index) if isinstance(index, BaseTuple) else [index]


def _is_block(kind: Any, index: Any) -> bool:
    """Whether these types pick one block of a padded field."""
    *rows, last = _parts(index) or [None]
    is_whole = isinstance(kind, PaddedField) and len(rows) == kind.ndim - 1
    return is_whole and last == BLOCK and all(isinstance(one, types.Integer) for one in rows)


@templates.infer_global(operator.getitem)
class _ReadBlock(templates.AbstractTemplate):  # type: ignore[misc]
    def generic(self, given: Any, _: Any) -> Any:
        return LANES(*given) if _is_block(*given) else None


@templates.infer_global(operator.setitem)
class _WriteBlock(templates.AbstractTemplate):  # type: ignore[misc]
    def generic(self, given: Any, _: Any) -> Any:
        if _is_block(*given[:2]):
            return types.none(*given[:2], LANES if given[2] == LANES else types.float64)
        return None


def _address(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    """Of the first element that the index picks, or None unless it is whole numbers or a block."""
    (kind, index_kind), (value, index) = signature.args[:2], arguments[:2]
    if not all(isinstance(one, types.Integer | BlockType) for one in _parts(index_kind)):
        return None
    is_tuple = isinstance(index_kind, BaseTuple)
    indices = cgutils.unpack_tuple(builder, index) if is_tuple else [index]
    array = context.make_array(kind)(context, builder, value)
    strides, address = cgutils.unpack_tuple(builder, array.strides), array.data
    size = WORD(context.get_abi_sizeof(context.get_data_type(kind.dtype)))
    for axis, (one, own) in enumerate(zip(indices, _parts(index_kind), strict=True)):
        place = one if own == BLOCK else context.cast(builder, one, own, types.intp)
        if axis < kind.ndim - 1:
            place = builder.mul(
                place, builder.sdiv(strides[axis], size, flags=["exact"]), flags=["nsw"]
            )
        address = builder.gep(address, [place], inbounds=True)
    return address


def _name(access: Any, builder: Any, kind: Field) -> Any:
    add = builder.module.add_metadata
    node = add([kind.path, add(["fields"]), WORD(0)])
    access.set_metadata("tbaa", add([node, node, WORD(0)]))
    return access


def _row(context: Any, builder: Any, signature: Any, value: Any, address: Any) -> Any:
    """The part of an array that starts at an address, and has its last axes."""
    whole = context.make_array(signature.args[0])(context, builder, value)
    row, axes = (
        context.make_array(signature.return_type)(context, builder),
        signature.return_type.ndim,
    )
    shape, strides = (
        cgutils.unpack_tuple(builder, one)[-axes:] for one in (whole.shape, whole.strides)
    )
    arrayobj.populate_array(row, address, shape, strides, whole.itemsize, meminfo=None)
    return row._getvalue()


def _read(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    (kind, index), result = signature.args, signature.return_type
    address = _address(context, builder, signature, arguments)
    if address is None:
        if isinstance(kind, PaddedField):
            raise TypeError(f"A kernel cannot slice {kind.path}, whose rows are padded.")
        is_tuple = isinstance(index, BaseTuple)
        usual: Any = arrayobj.getitem_array_tuple if is_tuple else arrayobj.getitem_arraynd_intp
        return usual(context, builder, signature, arguments)
    if isinstance(result, types.Array):
        return _row(context, builder, signature, arguments[0], address)
    if result == LANES:
        place = builder.bitcast(address, VECTOR.as_pointer())
        return _name(builder.load(place, align=BYTES), builder, kind)
    stored = _name(builder.load(address), builder, kind)
    return context.data_model_manager[kind.dtype].from_data(builder, stored)


def _write(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    kind, index, given = signature.args
    address = _address(context, builder, signature, arguments)
    if address is None or len(_parts(index)) != kind.ndim:
        raise TypeError(f"A kernel can set only one element or block of {kind.path} at a time.")
    if _is_block(kind, index):
        lanes = arguments[2] if given == LANES else spread(builder, arguments[2])
        access = builder.store(lanes, builder.bitcast(address, VECTOR.as_pointer()), align=BYTES)
    else:
        value = context.cast(builder, arguments[2], given, kind.dtype)
        stored = context.data_model_manager[kind.dtype].as_data(builder, value)
        access = builder.store(stored, address)
    _name(access, builder, kind)
    return context.get_dummy_value()


for _index in (types.Integer, BaseTuple, BlockType):
    imputils.lower_builtin(operator.getitem, Field, _index)(_read)
    imputils.lower_builtin(operator.setitem, Field, _index, types.Any)(_write)
imputils.lower_builtin(operator.getitem, PaddedField, SliceType)(_read)
imputils.lower_builtin(operator.setitem, PaddedField, SliceType, types.Any)(_write)
