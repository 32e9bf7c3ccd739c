#compdef cpminer

_cpminer() {
    local line="${words[1,CURRENT-1]} $QIPREFIX$PREFIX" type value help result=1
    local -a candidates starts
    [[ $PREFIX == --*=* ]] && compset -P 1 '*='
    _CPMINER_COMPLETE_LINE=$line ${(Q)~words[1]} 2>/dev/null | while IFS=$'\t' read -r type value help; do
        if [[ $type == file ]]; then
            _files && result=0
        elif [[ $value == *= ]]; then
            starts+=($value)
        else
            candidates+=("${value//:/\\:}${help:+:$help}")
        fi
    done
    _describe cpminer candidates && result=0
    compadd -S '' -a starts && result=0
    return result
}

if [[ $zsh_eval_context[-1] == loadautofunc ]]; then
    _cpminer "$@"
else
    compdef _cpminer cpminer
fi
