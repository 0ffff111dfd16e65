"""Scripts that teach a shell to complete the commands and their options."""

from collections.abc import Callable, Mapping, Sequence

_Flags = Mapping[str, Sequence[str]]
"""The options of each command."""


def _bash(flags: _Flags) -> str:
    cases = "\n".join(f'        {name}) words="{" ".join(own)}" ;;' for name, own in flags.items())
    return f"""\
_zerolocus() {{
    local word="${{COMP_WORDS[COMP_CWORD]}}" words=""
    if [ "$COMP_CWORD" -eq 1 ]; then
        words="{" ".join(flags)}"
    elif [ "${{word:0:1}}" = - ]; then
        case "${{COMP_WORDS[1]}}" in
{cases}
        esac
    fi
    COMPREPLY=($(compgen -W "$words" -- "$word"))
}}
complete -o default -F _zerolocus zerolocus"""


def _zsh(flags: _Flags) -> str:
    return f"autoload -U +X bashcompinit && bashcompinit\n{_bash(flags)}"


def _fish(flags: _Flags) -> str:
    lines = [f"complete -c zerolocus -f -n __fish_use_subcommand -a '{' '.join(flags)}'"]
    for name, own in flags.items():
        options = (f"-l {flag[2:]}" if flag.startswith("--") else f"-s {flag[1:]}" for flag in own)
        condition = f"-n '__fish_seen_subcommand_from {name}'"
        lines.append(f"complete -c zerolocus {condition} {' '.join(options)}")
    return "\n".join(lines)


SHELLS: dict[str, Callable[[_Flags], str]] = {"bash": _bash, "zsh": _zsh, "fish": _fish}
