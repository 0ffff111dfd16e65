"""`print(result)`: the text that the answer's command prints, with hints that suit Python."""

import re

from zerolocus.cli.arguments import default_arguments
from zerolocus.cli.layout import headline
from zerolocus.model.result import Result
from zerolocus.solvers.solution_set import SolutionSet

# The subcommand that shows an answer, where that is not the answer's own `command`.
_SHOWN_BY = {
    "certify": "solve",
    "family": "solve",
    "family-fit": "fit",
    "family-eliminate": "eliminate",
    "family-parametrize": "parametrize",
}
_FLAGS_FOR_ALL = re.compile(r"--all(, --json or --to csv| or --json)(?= lists| gives)")


def printed(result: Result) -> str:
    """The summary, the guarantee and the remarks, then the table or the formulas, shortened."""
    if not hasattr(result, "command"):
        return headline(result)
    arguments = default_arguments(_SHOWN_BY.get(result.command, result.command))
    arguments.stated = result._stated
    if isinstance(result, SolutionSet) and not len(result) and result._stated is None:
        return headline(result)
    if arguments.command == "decompose":
        arguments.equations = any(c["equations"] for c in result.to_dict()["components"])
    whole = "to_pandas()" if hasattr(result, "to_pandas") else "to_json()"
    return _FLAGS_FOR_ALL.sub(whole, arguments.subcommand.show(result, arguments))
