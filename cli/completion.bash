# shellcheck shell=bash
# Bash completion for lpscale. The words come from the command itself.

_lpscale() {
    local current=${COMP_WORDS[COMP_CWORD]} previous=${COMP_WORDS[COMP_CWORD - 1]} words stages=""
    if ((COMP_CWORD == 1)); then
        words="$("$1" --help | sed -n 's/^  \([a-z]\+\)  .*/\1/p') --help --version"
    elif [[ $previous == -m || $previous == --method ]]; then
        [[ $current == *,* ]] && stages=${current%,*},
        words=$("$1" methods --json | sed -n 's/.*"name": "\(.*\)",/\1/p')
    elif [[ $previous == -b || $previous == --backend ]]; then
        words="cpu opencl cuda auto"
    elif [[ $previous == --solver ]]; then
        words=$("$1" solve --help | sed -n 's/,//g; s/^Solvers: //p')
    elif [[ $previous == --*-format ]]; then
        words=$("$1" solve --help | sed -n 's/,//g; s/^Formats: //p')
    elif [[ $current == -* ]]; then
        words=$("$1" "${COMP_WORDS[1]}" --help 2>/dev/null | grep -oE -- '--[a-z-]+')
    else
        return
    fi
    mapfile -t COMPREPLY < <(compgen -P "$stages" -W "$words" -- "${current##*,}")
}

complete -o default -F _lpscale lpscale
