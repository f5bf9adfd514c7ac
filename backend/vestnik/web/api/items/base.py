"""What the items share."""

from typing import Annotated, Any

from pydantic import AliasPath, BaseModel, ConfigDict, Field


class Item(BaseModel):
    """Built from a table's row with `model_validate`. The docstring under a field documents it."""

    model_config = ConfigDict(
        frozen=True,
        from_attributes=True,
        use_attribute_docstrings=True,
        ser_json_inf_nan="null",
        json_schema_serialization_defaults_required=True,
    )


Simulated = Annotated[bool, Field(description="Comes from a simulation, not from the real Earth")]
Recipe = Annotated[
    dict[str, Any] | None, Field(description="The method, version and settings of an automatic result")
]


def read_from(attribute: str, *further: str) -> Any:
    """A field whose value the row holds under another name, or in a related row."""
    return Field(validation_alias=AliasPath(attribute, *further))
