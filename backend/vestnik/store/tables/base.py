"""The declarative base, and column types shared by the tables."""

import io
from datetime import datetime
from enum import StrEnum
from typing import Annotated, Any, ClassVar

import numpy as np
from numpy.typing import NDArray
from sqlalchemy import (
    BigInteger,
    DateTime,
    Dialect,
    Double,
    Enum,
    Identity,
    LargeBinary,
    MetaData,
    Text,
    TypeDecorator,
    func,
)
from sqlalchemy.dialects.postgresql import ARRAY, JSONB
from sqlalchemy.orm import DeclarativeBase, mapped_column

Key = Annotated[int, mapped_column(BigInteger, Identity(), primary_key=True)]
Stamp = Annotated[datetime, mapped_column(server_default=func.now())]
Json = dict[str, Any]


class NumpyArray(TypeDecorator[NDArray[Any]]):
    """An array in NumPy's .npy format."""

    impl = LargeBinary
    cache_ok = True

    def process_bind_param(self, value: NDArray[Any] | None, dialect: Dialect) -> bytes | None:
        if value is None:
            return None
        np.save(buffer := io.BytesIO(), value, allow_pickle=False)
        return buffer.getvalue()

    def process_result_value(self, value: bytes | None, dialect: Dialect) -> NDArray[Any] | None:
        return None if value is None else np.load(io.BytesIO(value), allow_pickle=False)

    def compare_values(self, x: Any, y: Any) -> bool:
        both = isinstance(x, np.ndarray) and isinstance(y, np.ndarray)
        return np.array_equal(x, y, equal_nan=True) if both else x is y


class Table(DeclarativeBase):
    metadata = MetaData(
        naming_convention={
            "pk": "%(table_name)s_pkey",
            "fk": "%(table_name)s_%(column_0_name)s_fkey",
            "uq": "%(table_name)s_%(column_0_N_name)s_key",
            "ix": "%(table_name)s_%(column_0_N_name)s_idx",
        }
    )
    type_annotation_map: ClassVar[dict[Any, Any]] = {
        int: BigInteger,
        float: Double,
        str: Text,
        datetime: DateTime(timezone=True),
        list[str]: ARRAY(Text),
        Json: JSONB(none_as_null=True),
        # Stored as their words, so that a new member needs no migration.
        StrEnum: Enum(StrEnum, native_enum=False, length=32, values_callable=lambda e: [m.value for m in e]),
    }
