# shellcheck shell=bash
# bash completion for every loclin-* command. It asks the command's -help, so it lists no flags.

_loclin() {
    local command=${1/#\~\//$HOME/} word=$2 flag=${3/#--/-} help words="" value prefix=""
    help=$("$command" -help 2>/dev/null)
    if [[ $flag == = ]]; then # bash splits -ds=ms into three words
        flag=${COMP_WORDS[COMP_CWORD - 2]/#--/-}
    fi
    value=$(awk -v flag="$flag" '/^  -/ && $1 == flag { print $2; exit }' <<<"$help")

    if [[ $flag == -ds && $value ]]; then
        words=$("${command%loclin-*}loclin-prodcon" -list 2>/dev/null | awk 'NR > 1 { print $1 }')
        prefix=${word%"${word##*,}"}
    elif [[ $value == *'|'* ]]; then
        words=${value//|/ }
    elif [[ ! $value && $word == -* ]]; then
        words=$(awk '/^  -/ { print substr($1, 2) }' <<<"$help")
        [[ $word == --* ]] && prefix=-- || prefix=-
    elif ((COMP_CWORD == 1)); then
        words=$(awk '/^[A-Z]/ { on = /^Commands:/ } on && /^  [a-z]/ { print $1 }' <<<"$help")
    fi
    # With no match, bash goes on to file names.
    mapfile -t COMPREPLY < <(compgen -P "$prefix" -W "$words" -- "${word#"$prefix"}")
}
