# shellcheck shell=bash
# Completes from what the program itself lists, so `complete -o default -F _ramify NAME` serves a user's program too.
_ramify() {
    local program=$1 word=$2 previous=$3 choices=
    if ((COMP_CWORD == 1)); then
        choices=$("$program" --help | sed -n '/^Subcommands:/I,$s/^  \([a-z]\+\) .*/\1/p')
    elif [[ $word == -* ]]; then
        choices=$("$program" "${COMP_WORDS[1]}" --help 2>/dev/null | grep -o -e '--[a-z][a-z-]*')
    elif [[ $previous == --method ]]; then
        # The list may be wrapped over several lines, and ends at the next option.
        choices=$("$program" run --help | tr '\n' ' ' | sed 's/.*--method NAME//; s/ --.*//; s/,\| or / /g')
    elif [[ $previous == models ]]; then
        choices=$("$program" models | cut -d ' ' -f 1)
    fi
    mapfile -t COMPREPLY < <(compgen -W "$choices" -- "$word")
}
complete -o default -F _ramify ramify
