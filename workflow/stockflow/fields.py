"""Arrays that tell the compiler which field of a named tuple they are.

Not knowing that two arrays are apart, it checks before every loop, and over a dozen ages the
checks cost more than the loop. A field's reads and writes carry its name, as LLVM's type-based
alias analysis expects. A negative index does not count from the end.
"""

import operator
from typing import Any

import numba.extending
from llvmlite import binding, ir
from numba.core import cgutils, imputils, types
from numba.core.types.containers import BaseTuple
from numba.np import arrayobj

WORD = ir.IntType(64)
extending: Any = numba.extending
# Loops over age are too short to repay unrolling, which also makes compiling half as slow again.
for _option in ("-force-vector-interleave=1", "-unroll-runtime=false"):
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


extending.register_model(Field)(extending.models.ArrayModel)
extending.lower_cast(Field, types.Array)(lambda context, builder, source, target, value: value)


def _address(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    """Of one element, or None if the index is not a whole number for each axis."""
    (kind, index_kind), (value, index) = signature.args[:2], arguments[:2]
    is_tuple = isinstance(index_kind, BaseTuple)
    kinds = list(index_kind) if is_tuple else [index_kind]
    if len(kinds) != kind.ndim or not all(isinstance(one, types.Integer) for one in kinds):
        return None
    indices = cgutils.unpack_tuple(builder, index) if is_tuple else [index]
    array, offset = context.make_array(kind)(context, builder, value), WORD(0)
    for length, one, own in zip(
        cgutils.unpack_tuple(builder, array.shape), indices, kinds, strict=True
    ):
        earlier = builder.mul(offset, length, flags=["nsw"])
        offset = builder.add(earlier, context.cast(builder, one, own, types.intp), flags=["nsw"])
    return builder.gep(array.data, [offset], inbounds=True)


def _name(access: Any, builder: Any, kind: Field) -> Any:
    add = builder.module.add_metadata
    node = add([kind.path, add(["fields"]), WORD(0)])
    access.set_metadata("tbaa", add([node, node, WORD(0)]))
    return access


def _read(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    kind, index = signature.args
    address = _address(context, builder, signature, arguments)
    if address is None:
        is_tuple = isinstance(index, BaseTuple)
        usual: Any = arrayobj.getitem_array_tuple if is_tuple else arrayobj.getitem_arraynd_intp
        return usual(context, builder, signature, arguments)
    stored = _name(builder.load(address), builder, kind)
    return context.data_model_manager[kind.dtype].from_data(builder, stored)


def _write(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    kind, _, given = signature.args
    address = _address(context, builder, signature, arguments)
    if address is None:
        raise TypeError(f"A kernel can set only one element of {kind.path} at a time.")
    value = context.cast(builder, arguments[2], given, kind.dtype)
    stored = context.data_model_manager[kind.dtype].as_data(builder, value)
    _name(builder.store(stored, address), builder, kind)
    return context.get_dummy_value()


for _index in (types.Integer, BaseTuple):
    imputils.lower_builtin(operator.getitem, Field, _index)(_read)
    imputils.lower_builtin(operator.setitem, Field, _index, types.Any)(_write)
