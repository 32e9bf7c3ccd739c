_cpminer() {
    local line=${COMP_LINE:0:COMP_POINT} type value help
    # Bash replaces only $2, which starts after the last colon.
    local word=${line##*[ =]}
    local kept=${word%"$2"}
    kept=${kept//[\"\']/}
    COMPREPLY=()
    while IFS=$'\t' read -r type value help; do
        if [[ $type == file ]]; then
            compopt -o default
        else
            COMPREPLY+=("${value#"$kept"}")
            [[ $value == *= ]] && compopt -o nospace
        fi
    done < <(_CPMINER_COMPLETE_LINE=$line "${1/#\~/$HOME}" 2>/dev/null)
}

complete -F _cpminer cpminer
