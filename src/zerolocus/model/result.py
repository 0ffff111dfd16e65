"""What every answer has in common."""

import json
from dataclasses import dataclass
from typing import Any, ClassVar, Self

from zerolocus.model.guarantee import Guarantee

FORMAT = 1
Json = dict[str, Any]


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Result:
    """Base of the answers. A subclass names its command and supplies the three methods below."""

    command: ClassVar[str]

    variables: tuple[str, ...]
    seed: int
    guarantee: Guarantee
    reason: str | None = None
    """Why the guarantee is not stronger; always given for `partial`."""

    def summary(self) -> str:
        """The answer in one line, without the guarantee."""
        raise NotImplementedError

    def _json_fields(self) -> Json:
        """The command's own JSON keys."""
        raise NotImplementedError

    @classmethod
    def _fields_from_json(cls, data: Json) -> dict[str, Any]:
        """The command's own constructor arguments: the inverse of `_json_fields`."""
        raise NotImplementedError

    def to_dict(self) -> Json:
        """The object that `to_json` writes."""
        common = json_header(self.command, self.variables, self.seed, self.guarantee, self.reason)
        return common | self._json_fields()

    def to_json(self) -> str:
        """The text that the command prints under `--json`."""
        return json.dumps(self.to_dict())

    @classmethod
    def from_dict(cls, data: Json) -> Self:
        return cls(
            variables=tuple(data["variables"]),
            seed=data["seed"],
            guarantee=Guarantee(data["guarantee"]),
            reason=data.get("reason"),
            **cls._fields_from_json(data),
        )

    def __eq__(self, other: object) -> bool:
        return isinstance(other, type(self)) and self.to_dict() == other.to_dict()

    def __hash__(self) -> int:
        return hash(self.to_json())

    def __repr__(self) -> str:
        return f"<{type(self).__name__}: {self.summary()}; {self.guarantee}>"


def json_header(
    command: str, variables: tuple[str, ...], seed: int, guarantee: Guarantee, reason: str | None
) -> Json:
    """The keys that every JSON answer has."""
    return {
        "format": FORMAT,
        "command": command,
        "variables": list(variables),
        "seed": seed,
        "guarantee": guarantee.value,
        "reason": reason,
    }


def plural(count: int, noun: str) -> str:
    return f"{count} {noun}{'' if count == 1 else 's'}"
