# Completion for bash. Options, profiles and formats come from the program itself.
# shellcheck shell=bash

_bustap() {
    local -r program=$1 current=$2 previous=$3
    local words
    case $previous in
        -i | --interface) words="$("$program" -D 2>/dev/null | sed '1d; s/ .*//') $(compgen -G '/dev/serial/by-id/*')" ;;
        -b | --baud) words='auto 1200,8O1 9600 9600,8E1 19200 19200,8E1 38400 57600 115200' ;;
        -p | --protocol | -T | --output | -t | --time | --from | --slcan | -G | --list)
            # A wrong choice is answered with the right ones.
            words=$("$program" /dev/null "$previous" '?' 2>&1 | sed -n 's/.*one of: \(.*\)\./\1/p' | tr -d ,)
            [[ $previous == --slcan ]] && words='lawicel canable'
            ;;
        --device | =) words=$("$program" --list-profiles 2>/dev/null | sed '1d; s/ .*//') ;;
        *) [[ $current == -* ]] && words=$("$program" --help | grep -oE -- '--[a-z-]+') ;;
    esac
    mapfile -t COMPREPLY < <(compgen -W "${words:-}" -- "$current")
}

complete -o default -F _bustap bustap
