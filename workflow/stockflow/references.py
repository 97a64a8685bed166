"""Named tuples of arrays that reach compiled code as one address.

numba passes a tuple as every word of every array in it, which for a workspace is over a thousand
arguments to each kernel, and most of the time that compiling takes. Here the arrays' addresses and
shapes are written once to a table, and `work.state.numbers` reads its own few words from there.
"""

import hashlib
import struct
from functools import cache
from typing import Any, TypeVar, cast

import numba.extending
import numpy as np
from numba.core import cgutils, imputils, types
from numba.core.typing import templates
from numba.np.arrayobj import populate_array

from stockflow.fields import Field, PaddedField
from stockflow.lane_functions import WORD
from stockflow.padding import WIDTH, is_padded, padded_fields

Tuple = TypeVar("Tuple", bound=type[tuple[Any, ...]])
# For each field: its name, and a scalar's type, an array's type and dimensions, or another layout.
# A padded array also has the word that holds the length of its rows.
Layout = tuple[tuple[str, Any], ...]
# Only a field whose name ends so may share memory with another, if a kernel writes to either.
OVERLAPPING = "_memory"
PADDED = "padded"
extending: Any = numba.extending


class ReferenceType(types.Type):
    """The type and the first word of each field, counted from the tuple's own first word."""

    def __init__(self, layout: Layout, path: str, start: int = 0) -> None:
        self.layout, self.words = layout, 0
        self.fields: dict[str, tuple[Any, int]] = {}
        self.row_lengths: dict[str, int] = {}
        for name, kind in layout:
            if isinstance(kind, str):
                field, words = getattr(types, kind), 1
            elif kind[0] == PADDED:
                field, words = PaddedField(types.float64, kind[1], f"{path}.{name}"), 1 + kind[1]
                self.row_lengths[name] = kind[2] - start
            elif isinstance(kind[0], str):
                field, words = types.Array(getattr(types, kind[0]), kind[1], "C"), 1 + kind[1]
                if not name.endswith(OVERLAPPING):
                    field = Field(field.dtype, field.ndim, f"{path}.{name}")
            else:
                field = _reference_type(kind, f"{path}.{name}", start + self.words)
                words = field.words
            self.fields[name] = field, self.words
            self.words += words
        digest = hashlib.sha256(repr((layout, start)).encode()).hexdigest()
        super().__init__(f"{path}_{digest[:12]}")


_reference_type = cache(ReferenceType)


class Reference:
    """A named tuple's table. It keeps the arrays alive, and sees changes to their contents."""

    def __init__(self, target: Any) -> None:
        words: list[int] = []
        self._numba_type_ = _reference_type(_layout(target, words, {}), type(target).__name__)
        self.target, self.table = target, np.array(words, dtype=np.int64)
        self.address = self.table.ctypes.data


def by_reference(kind: Tuple) -> Tuple:
    """Mark a class of named tuples, which compiled code is then given by address."""
    extending.typeof_impl.register(kind)(lambda value, _: Reference(value)._numba_type_)
    cast(Any, kind).is_by_reference = True
    return kind


def prepared(data: Any) -> Any:
    """For many calls from Python: a marked tuple's table, made once. Other data is as it was."""
    return Reference(data) if hasattr(data, "is_by_reference") else data


def _layout(target: Any, words: list[int], axes: dict[object, int]) -> Layout:
    """Adds to the table's words. `axes` says which of them holds each named axis's length."""
    own: type = type(target)
    fields, marked = [], padded_fields(own)
    for name, value in zip(target._fields, target, strict=True):
        kind: Any
        if name in marked:
            if not is_padded(value):
                raise TypeError(f"{type(target).__name__}.{name} must be padded: use with_padding.")
            words += (value.ctypes.data, *value.shape)
            length = axes.setdefault(marked[name] or len(words), len(words) - 1)
            if words[length] != words[-1]:
                raise TypeError(f"{type(target).__name__}.{name} differs in its {marked[name]}s.")
            kind = (PADDED, value.ndim, length)
        elif isinstance(value, np.ndarray):
            if not value.flags.c_contiguous:
                raise TypeError(f"{type(target).__name__}.{name} must be contiguous, in C's order.")
            kind = (_scalar_name(value.dtype), value.ndim)
            words += (value.ctypes.data, *value.shape)
        elif isinstance(value, tuple):
            kind = _layout(value, words, axes)
        elif isinstance(value, float):
            kind = "float64"
            words += struct.unpack("q", struct.pack("d", value))
        else:
            kind = "boolean" if isinstance(value, bool | np.bool_) else "int64"
            words.append(bool(value) if kind == "boolean" else value.__index__())
        fields.append((name, kind))
    return tuple(fields)


@cache
def _scalar_name(kind: np.dtype[Any]) -> str:
    return "boolean" if kind.kind == "b" else kind.name


@extending.register_model(ReferenceType)
class _Model(extending.models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, kind: ReferenceType) -> None:
        super().__init__(manager, kind, WORD.as_pointer())


@extending.unbox(ReferenceType)  # type: ignore[untyped-decorator]
def _unbox(_: ReferenceType, value: Any, context: Any) -> Any:
    python, builder = context.pyapi, context.builder
    prepare = python.unserialize(python.serialize_object(prepared))
    reference = python.call_function_objargs(prepare, [value])
    python.decref(prepare)
    table = cgutils.alloca_once_value(builder, WORD.as_pointer()(None))
    with builder.if_then(cgutils.is_not_null(builder, reference), likely=True):
        address = python.object_getattr_string(reference, "address")
        builder.store(builder.inttoptr(python.long_as_longlong(address), WORD.as_pointer()), table)
        python.decref(address)
    failed = cgutils.is_null(builder, reference)
    return extending.NativeValue(builder.load(table), failed, lambda: python.decref(reference))


@templates.infer_getattr
class _Fields(templates.AttributeTemplate):  # type: ignore[misc]
    key = ReferenceType

    def generic_resolve(self, kind: ReferenceType, name: str) -> Any:
        return kind.fields[name][0] if name in kind.fields else None


@imputils.lower_getattr_generic(ReferenceType)  # type: ignore[untyped-decorator]
def _read_field(context: Any, builder: Any, kind: ReferenceType, table: Any, name: str) -> Any:
    field, first = kind.fields[name]

    def word(offset: int, as_type: Any = WORD) -> Any:
        place = builder.bitcast(builder.gep(table, [WORD(first + offset)]), as_type.as_pointer())
        value = builder.load(place)
        # No kernel writes to the table, so a loop may read it once.
        value.set_metadata("invariant.load", builder.module.add_metadata([]))
        return value

    if isinstance(field, ReferenceType):
        return builder.gep(table, [WORD(first)])
    if field == types.boolean:
        return builder.icmp_signed("!=", word(0), WORD(0))
    if not isinstance(field, types.Array):
        return word(0, context.get_value_type(field))
    array = context.make_array(field)(context, builder)
    size = WORD(context.get_abi_sizeof(context.get_data_type(field.dtype)))
    shape, strides = [word(1 + axis) for axis in range(field.ndim)], [size]
    whole = list(shape)
    if isinstance(field, PaddedField):
        shape[-1] = word(kind.row_lengths[name] - first)
        whole[-1] = builder.and_(builder.add(shape[-1], WORD(WIDTH - 1)), WORD(-WIDTH))
    for length in whole[:0:-1]:
        strides.insert(0, builder.mul(strides[0], length, flags=["nsw"]))
    populate_array(array, word(0, array.data.type), shape, strides, size, meminfo=None)
    return array._getvalue()
